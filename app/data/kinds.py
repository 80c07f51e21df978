"""The table of the kinds of data. Each is a field of `Observations`, which refuses to import if the two disagree."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal

from app.core.i18n import Text, _
from app.core.tables import Column, Table
from app.data import lengths, records, series_tables, shapes

# Series by their names.
Named = Mapping[str, Any]
Audience = Literal["managers", "viewers", "public"]


@dataclass(frozen=True)
class YearColumn:
    """A series is a column of the table of years. `column` gets its name and its position, from 1."""

    column: Callable[[str, int], Column]


@dataclass(frozen=True)
class OwnTables:
    """The kind has tables of its own."""

    make: Callable[[Named], list[Table]]


@dataclass(frozen=True, kw_only=True)
class DataKind:
    """All that the application needs to know of one kind of data."""

    # As a heading, with its unit; and inside a sentence.
    title: Text
    noun: Text
    # How it is merged and compared.
    shape: shapes.Shape
    # The kind whose names its series have, and with which they are matched and removed.
    follows: str | None
    # In a year that is not whole, a sum of the year's fishing falls short. Both that and "left out" are not assessed.
    incomplete: Literal["falls short", "left out", "kept"]
    # How it is shown and exported, in pages, the terminal, workbooks and reports.
    table: YearColumn | OwnTables | None
    # The title and the unit of a chart of each year's total.
    chart: tuple[Text, Text] | None
    # The widest audience that may see it.
    audience: Audience = "managers"
    # Of a public kind, strangers get the series that were named for them, or else only the sum that `pooled` gives.
    public: Literal["named", "summed"] = "named"
    # The name under which a stock's only series is public unasked, where that one is the stock's total.
    total: Text | None = None
    # A kind that could be worked out from this one, which is withheld for as long as any of that is.
    reveals: str | None = None
    # What all but managers get in place of its series, where even their names are confidential.
    pooled: Callable[[Named], dict[str, Any]] | None = None


def _total_exports(number: int) -> Text:
    return _("Total exports") if number == 1 else _("Total exports {n}", n=number)


def _attribute(of: str, title: Text, audience: Audience, *, assessed: bool = False) -> DataKind:
    return DataKind(
        title=title,
        noun=title,
        shape=shapes.Attribute(assessed),
        follows=of,
        incomplete="kept",
        table=None,
        chart=None,
        audience=audience,
    )


KINDS: dict[str, DataKind] = {
    "catch": DataKind(
        title=_("Catch (t)"),
        noun=_("catches"),
        shape=shapes.Yearly(),
        follows=None,
        incomplete="falls short",
        table=YearColumn(lambda name, _n: Column(name, unit="t")),
        chart=(_("Catch"), _("Tonnes")),
        audience="public",
        total=_("Catch"),
    ),
    "index": DataKind(
        title=_("Index"),
        noun=_("an abundance index (CPUE or a survey)"),
        shape=shapes.Yearly(),
        follows=None,
        incomplete="left out",
        table=YearColumn(lambda name, _n: Column(name)),
        # Indices have no common unit, so their chart is scaled.
        chart=None,
        audience="public",
    ),
    "index_se": DataKind(
        title=_("Standard error"),
        noun=_("standard errors"),
        shape=shapes.Yearly(),
        follows="index",
        incomplete="left out",
        table=YearColumn(lambda name, _n: Column(_("SE of {name}", name=name))),
        chart=None,
        audience="public",
    ),
    "effort": DataKind(
        title=_("Effort"),
        noun=_("effort"),
        shape=shapes.Yearly(),
        follows="index",
        incomplete="left out",
        table=YearColumn(lambda name, _n: Column(_("Effort of {name}", name=name))),
        chart=None,
        audience="public",
        reveals="catch",
    ),
    "index_units": _attribute("index", _("Unit"), "viewers"),
    "index_timing": _attribute("index", _("Time of year"), "public", assessed=True),
    "index_origin": _attribute("index", _("Origin"), "viewers", assessed=True),
    "export_totals": DataKind(
        title=_("Total exports (t)"),
        noun=_("total exports"),
        shape=shapes.Yearly(),
        follows=None,
        incomplete="falls short",
        table=YearColumn(lambda _name, number: Column(_total_exports(number), unit="t")),
        chart=None,
        audience="public",
        total=_("Total exports"),
        pooled=lambda named: {str(_total_exports(n)): series for n, series in enumerate(named.values(), 1)},
    ),
    "monthly_catch": DataKind(
        title=_("Monthly catch (t)"),
        noun=_("monthly catches"),
        shape=shapes.Nested(),
        follows="catch",
        incomplete="left out",
        table=OwnTables(series_tables.one_each("months", lambda name: _("{name} by month (t)", name=name))),
        chart=None,
        audience="viewers",
    ),
    "estimated_catch": _attribute("catch", _("Estimated years"), "public"),
    "export_classes": DataKind(
        title=_("Exports by class (kg)"),
        noun=_("export classes"),
        shape=shapes.Nested(),
        follows=None,
        incomplete="falls short",
        table=OwnTables(series_tables.exports),
        chart=(_("Sampled exports"), _("Kilograms")),
        audience="public",
        public="summed",
        pooled=lambda named: {str(_("All exporters")): series_tables.summed(named.values())},
    ),
    "catch_at_age": DataKind(
        title=_("Catch at age (numbers)"),
        noun=_("catch at age"),
        shape=shapes.Nested(),
        follows=None,
        incomplete="falls short",
        table=OwnTables(series_tables.one_each("ages", lambda name: _("{name} by age (numbers)", name=name))),
        chart=(_("Catch in numbers"), _("Animals")),
        audience="public",
        total=_("Catch at age"),
    ),
    "tags": DataKind(
        title=_("Tag recaptures"),
        noun=_("tag recaptures"),
        shape=shapes.Recaptures(),
        follows=None,
        incomplete="kept",
        table=OwnTables(series_tables.tags),
        chart=(_("Tag recaptures"), _("Recaptures")),
        audience="viewers",
    ),
    "lengths": DataKind(
        title=_("Lengths (animals measured)"),
        noun=_("length samples"),
        shape=shapes.Samples(size=lengths.LengthSample.animals),
        follows=None,
        incomplete="kept",
        table=OwnTables(lengths.tables),
        chart=(_("Length samples"), _("Animals")),
        audience="viewers",
    ),
    "records": DataKind(
        title=_("Trips, tows or sets"),
        noun=_("records of trips, tows or sets"),
        shape=shapes.Samples(size=attrgetter("rows"), join=records.join),
        follows=None,
        incomplete="left out",
        table=OwnTables(records.tables),
        chart=None,
    ),
}
# The fields of `Observations` that are about all of its series, and who may see them.
REMARKS: dict[str, Audience] = {"incomplete_years": "public", "notes": "viewers", "cells": "managers"}

# The kinds that have years, and their headings.
SERIES = tuple(name for name, kind in KINDS.items() if not isinstance(kind.shape, shapes.Attribute))
TITLES = {name: KINDS[name].title for name in SERIES}
# The kinds whose series are named independently, and the kinds that follow each one's names.
FAMILIES = {
    leader: tuple(name for name, kind in KINDS.items() if kind.follows == leader)
    for leader in KINDS
    if KINDS[leader].follows is None
}
if _strays := KINDS.keys() - {*FAMILIES, *(name for followers in FAMILIES.values() for name in followers)}:
    raise TypeError(f"{sorted(_strays)} must follow a kind that follows none.")
