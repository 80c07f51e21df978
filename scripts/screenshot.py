"""Photograph pages of a local server, wide and phone-sized.

python -m scripts.screenshot FOLDER http://127.0.0.1:8000/stocks/albacore ... [--token TOKEN]
"""

import argparse
import re
from pathlib import Path
from urllib.parse import urlsplit

from tests.support.browser import PHONE, WIDE, chromium, draw_charts, overflows, watched_page

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path)
parser.add_argument("urls", nargs="+")
parser.add_argument("--token", help="an API token, to see the pages as its role does")
parser.add_argument("--open", action="store_true", help="open every folded section")
parser.add_argument("--language", default="en")
arguments = parser.parse_args()

headers = {"Authorization": f"Bearer {arguments.token}"} if arguments.token else {}
with chromium() as browser:
    for size, viewport in (("wide", WIDE), ("phone", PHONE)):
        page, faults = watched_page(browser, viewport=viewport, extra_http_headers=headers, locale=arguments.language)
        for url in arguments.urls:
            page.goto(url)
            page.wait_for_timeout(700)
            if arguments.open:
                page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
            draw_charts(page)
            name = re.sub(r"\W+", "-", f"{urlsplit(url).path} {urlsplit(url).query}").strip("-") or "front"
            page.screenshot(path=arguments.folder / f"{name}-{size}.png", full_page=True)
            print(arguments.folder / f"{name}-{size}.png", "scrolls sideways" if overflows(page) else "", *faults)
            faults.clear()
