import ssl
from functools import cache

import pytest


@pytest.fixture(autouse=True)
def certificates_read_once(monkeypatch):
    """Each request to a provider would read all of the system's certificates again."""
    monkeypatch.setattr(ssl, "create_default_context", cache(ssl.create_default_context))
