import re

import pytest

from app.core.i18n import _, speaking
from app.core.resources import DOCS
from app.subjects.admin.manual import service
from scripts import command_reference

NAMES = sorted({place.partition(".")[0] for place in service.files() if place.endswith(".md")})


@pytest.mark.parametrize("language", ["en", "pt_BR", "es"])
def test_the_contents_list_every_page_and_every_served_link_reaches_a_heading(language):
    pages = {name: service.page(name, language, "/m") for name in NAMES}
    assert sorted(name for each in pages["README"].sections for name in each.links) == sorted({*NAMES} - {"README"})
    assert pages["managers/guide"].language == language
    for name, page in pages.items():
        for place, heading in re.findall(r'href="(?!https?:)([^"#]*)#?([^"]*)"', page.html):
            target = pages[(place.removeprefix("/m").lstrip("/") or "README") if place else name]
            assert not heading or f'id="{heading}"' in target.html, (name, place, heading)


def test_a_stranger_reads_the_manual_in_their_language_and_no_other_file(site):
    client = site.client()
    assert "Guia do gestor" in client.get("/manual", headers={"Accept-Language": "pt"}).text
    english = client.get("/manual/reference/python", headers={"Accept-Language": "es"}).text
    assert '<article class="card" lang="en">' in english
    assert "examples/albacore.py" in english
    assert 'albacore.py"' not in english
    assert client.get("/manual/overview.png").content == (DOCS / "overview.png").read_bytes()
    for name in ("nothing", "%2e%2e/README", "%2e%2e/static/icon.png", "managers/guide.es", "managers/guide.md"):
        assert client.get(f"/manual/{name}").status_code == 404, name


@pytest.mark.parametrize("language", ["pt_BR", "es"])
def test_the_guide_names_what_the_pages_show_in_each_language(language):
    english, translated = (
        re.findall(r"\*\*(.*?)\*\*", service.files()[f"managers/guide{suffix}.md"].read_text())
        for suffix in ("", f".{language}")
    )
    with speaking(language):
        assert [str(_(label)) for label in english] == translated
    assert len(english) > 40


def test_the_command_reference_is_that_of_the_code():
    assert command_reference.PAGE.read_text() == command_reference.command_page(), command_reference.MADE
