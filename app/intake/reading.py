"""Reading tidy tables: a year column, catches, indices and their standard errors."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from app.errors import InputError
from app.i18n import _
from app.intake.options import File, ReadOptions
from app.observations import Observations


@dataclass
class Reading:
    """What some files hold."""

    data: Observations


def read(files: Sequence[File], options: ReadOptions | None = None) -> Reading:
    """The files' data, together."""
    data = Observations()
    for file in files:
        rows = list(csv.DictReader(file.content.decode("utf-8-sig", "replace").splitlines()))
        for column, _equals, wanted in (each.partition("=") for each in (options.where if options else [])):
            rows = [row for row in rows if row.get(column) == wanted]
        year = next((name for name in (rows[0] if rows else []) if name.lower() in ("year", "yr")), None)
        if year is None:
            raise InputError(_("{file}: no rows with a year were found.", file=file.name))
        for header in rows[0]:
            name, word = header.removesuffix(" (t)"), re.split(r"[ _]", header.lower())[0]
            if word in ("catch", "ct"):
                kind = data.catch
            elif word == "se" or re.search(r"\bse\b", file.name):
                kind, name = data.index_se, re.sub("^se", "cpue", name)
            elif word in ("cpue", "index", "bt") or "cpue" in file.name:
                kind = data.index
            else:
                continue
            if header != year and (values := {int(r[year]): float(r[header]) for r in rows if r[header] not in "NA"}):
                kind[name] = values
    return Reading(data)
