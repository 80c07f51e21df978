"""The calculation of an ICES rule, in ICES's order and rounding."""

from collections.abc import Iterator

from app.core.i18n import Text, _, numeral
from app.core.tables import Cell, Column, Table
from app.data.catches import year_ranges
from app.methods.mse.results import Calculation
from app.science.mse import ices


def rounded(value: float) -> Text:
    """As ICES shows a number: 0.20, 1.17, 580."""
    decimals = ices.decimals(value)
    return numeral(round(value, decimals), f"z,.{max(decimals, 0)}f")


def _amount(value: float) -> Text:
    return numeral(value, ",.0f") if value > 100 else rounded(value)


def _tonnes(value: float) -> Text:
    # ICES's stocks are large enough for whole tonnes, but 0.4 t must not read as a closure.
    return _("{value} t", value=numeral(value, ",.0f") if value >= 10 else rounded(value))


def _centimetres(value: float) -> Text:
    return _("{value} cm", value=numeral(value, ".1f"))


def _percent(share: float) -> Text:
    return _("{value}%", value=rounded(100 * share))


def _rows(found: Calculation) -> Iterator[list[Cell]]:
    year = found.index_year
    previous = {"advice": _("A: previous advice"), "tac": _("A: TAC in force"), "catch": _("A: mean recent catch")}
    yield [previous[found.previous_is], _tonnes(found.previous)]
    if found.r is not None and found.recent_index is not None and found.earlier_index is not None:
        yield [_("Mean index, {years}", years=year_ranges([year - 1, year])), _amount(found.recent_index)]
        yield [_("Mean index, {years}", years=year_ranges(range(year - 4, year - 1))), _amount(found.earlier_index)]
        yield [_("r: trend of the index"), rounded(found.r)]
    if found.f and found.mean_length and found.reference_length:
        yield [_("Mean length of the catch, {year}", year=found.length_year), _centimetres(found.mean_length)]
        yield [_("Reference length"), _centimetres(found.reference_length)]
        yield [_("1/f: fishing pressure"), rounded(1 / found.f)]
        yield [_("f: mean over reference length"), rounded(found.f)]
    if found.harvest_rate is not None:
        yield [_("H: target harvest rate"), _amount(found.harvest_rate)]
    yield [_("I: latest index, {year}", year=year), _amount(found.index)]
    yield [_("Index trigger"), _amount(found.index_trigger or 0)]
    yield [_("b: biomass safeguard"), rounded(found.b)]
    yield [_("m: precautionary multiplier"), rounded(found.m)]
    formula = {"rb": "A × r × b × m", "rfb": "A × r × f × b × m", "chr": "I × H × b × m"}[found.rule]
    yield [formula, _tonnes(found.product)]
    yield [_("Stability clause (+20%, −30%) applied"), _("Yes") if found.capped else _("No")]
    yield [_("Catch advice"), _tonnes(found.advice)]
    if found.discard_rate:
        yield [_("Discard rate"), _percent(found.discard_rate)]
        yield [_("Landings under the advice"), _tonnes(found.landings)]
    if found.change is not None:
        yield [_("Change from the previous advice"), _percent(found.change)]


def table(found: Calculation) -> Table:
    """The calculation, rounded only here."""
    notes = [_("The advice stands for 1 year.") if found.rule == "chr" else _("The advice stands for 2 years.")]
    if found.reference_years:
        notes.append(_("The harvest rate comes from {years}.", years=year_ranges(found.reference_years)))
    if found.discard_survival:
        notes.append(
            _("A, H and the product are dead catch: {share:.0%} of discards survive.", share=found.discard_survival)
        )
    return Table(
        f"ices-{found.rule}",
        _("ICES's rule {name}, step by step", name=found.rule),
        [Column(_("Quantity"), "text"), Column(_("Value"), "text")],
        list(_rows(found)),
        " ".join(map(str, notes)),
    )
