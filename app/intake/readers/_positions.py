"""Latitudes and longitudes in decimal degrees, or in degrees, minutes and seconds."""

import math
import re
from typing import NamedTuple

from app.intake.sheets import Cell

# O is oeste and L is leste.
_LETTERS = {"N": "N", "S": "S", "E": "E", "L": "E", "W": "W", "O": "W"}
_WORDS = "NORTE|NORTH|SUL|SUR|SOUTH|ESTE|LESTE|EAST|OESTE|WEST|[NSELWO]"
_SIDE = re.compile(rf"^({_WORDS})\.?(?![A-Z])|(?<![A-Z])({_WORDS})\.?$")
_NUMBER = r"(\d{1,7}(?:\.\d+)?)"
# Any mark may part the numbers, since degree signs seldom survive a change of code page.
_MARK = r"(?:[^\dA-Z.+-]|DEG|MIN|SEC|[DGM-])"
_PARTS = re.compile(rf"([-+]?)\s*{_NUMBER}(?:{_MARK}+{_NUMBER}(?:{_MARK}+{_NUMBER})?)?{_MARK}*")
_EXPONENT = re.compile(r"-?\d\.\d+[eE][-+]0\d")
_PAIR = re.compile(r"(.*?\d[^A-Za-z]*[NSns])[\s,;/–-]*(\d.*)|(.+?)\s*(?:[;/]|,\s|\s(?=[-WOEL]))\s*(.+)|(\S+)[\s,](\S+)")


class Angle(NamedTuple):
    """`side` is N, S, E or W if the cell says so, and `signed` whether it has a plus or a minus."""

    degrees: float
    side: str = ""
    signed: bool = False


def hemisphere(text: str) -> str:
    """N, S, E or W for a letter or word in any of the three languages, else nothing."""
    text = text.strip(" .").upper()
    return _LETTERS[text[0]] if re.fullmatch(_WORDS, text) else ""


def angle(cell: Cell) -> Angle | None:
    """The angle in a cell, with its own sign but not yet its hemisphere's. None if it is not one."""
    if isinstance(cell, float):
        return Angle(cell, "", cell < 0) if math.isfinite(cell) else None
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    text = cell.replace(",", ".").replace("−", "-").replace("–", "-")
    if text.endswith("-"):
        text = f"-{text[:-1]}"
    if _EXPONENT.fullmatch(text):
        return Angle(float(text), "", text[0] == "-")
    if text.removeprefix("-").replace(".", "", 1).isdecimal():
        return Angle(float(text), "", text[0] == "-")
    text, side = re.sub(r"(?<=\d)o(?=\s*\d)", "°", text).upper(), ""
    if found := _SIDE.search(text):
        text, side = (text[: found.start()] + text[found.end() :]).strip(), hemisphere(found[0])
    parts = _PARTS.fullmatch(text)
    if not parts:
        return None
    numbers = [each for each in parts.groups()[1:] if each]
    whole = numbers[0].partition(".")[0]
    if len(numbers) == 1 and side and len(whole) > 3:
        # 0337S, 03806.5W and 033730S run the numbers together.
        cut = len(whole) - (4 if len(whole) > 5 else 2)
        numbers = [whole[:cut], *([whole[cut:-2]] if len(whole) > 5 else []), numbers[0][len(whole) - 2 :]]
    if any("." in each for each in numbers[:-1]) or any(float(each) >= 60 for each in numbers[1:]):
        return None
    degrees = sum(float(each) / 60**place for place, each in enumerate(numbers))
    return Angle(-degrees if parts[1] == "-" else degrees, side, bool(parts[1]))


def halves(cell: Cell) -> tuple[Cell, Cell]:
    """The latitude and longitude of a cell that has both, such as `03°37'S 38°06'W`."""
    found = _PAIR.fullmatch(cell) if isinstance(cell, str) and len(cell) < 80 else None
    if not found:
        return cell, cell and "?"
    lat, lon = (each for each in found.groups() if each is not None)
    return lat, lon
