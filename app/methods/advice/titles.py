"""Procedures' titles for a reader who does not know their codes."""

from typing import Any

from app.core.i18n import Text
from app.methods.mse.procedures import PROCEDURES


def spelled_out(title: Any) -> Any:
    """A title with its base's code in words. Results keep the code, so that stored runs repeat exactly."""
    if isinstance(title, list):
        return [spelled_out(each) for each in title]
    if not (isinstance(title, Text) and title.template):
        return title
    values = {name: spelled_out(each) for name, each in title.values.items()}
    if base := PROCEDURES.get(values.get("base", "")):
        if values.get("multiplier") == 1:
            return base.title
        values["base"] = base.title
    return Text(title.template, values, title.plural)
