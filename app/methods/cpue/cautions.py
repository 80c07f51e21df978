"""What was done to the records, and what makes an index doubtful."""

import math
from collections.abc import Iterator, Mapping, Sequence

from app.core.i18n import Text, _, ngettext
from app.data.catches import year_ranges
from app.data.logbooks import FEWEST_VESSELS
from app.data.records import Records
from app.methods.cpue.logbook import Choice
from app.methods.cpue.results import CpueResult, title_of
from app.science.cpue.indices import Prediction, Presence

FEW_CATCHES = 10
WIDE_ERROR = 0.5
MODELS_APART = 1.3
MANY_DROPPED = 0.1


def notes(result: CpueResult, names: Sequence[str], size: Prediction, chance: Presence | None) -> Iterator[Text]:
    """`names` are those of the year and the terms."""
    if result.dropped:
        yield ngettext(
            "{n:,} record was left out, for having no effort or an empty cell.",
            "{n:,} records were left out, for having no effort or an empty cell.",
            result.dropped,
        )
    if result.positive == result.records:
        yield _("No record has a catch of 0. If empty trips were not logged, the index understates a fall.")
    if chance is None:
        return
    for n, count in chance.dropped.items():
        yield _("Levels of “{name}” that never had a catch were left out: {n:,}.", name=title_of(names[n]), n=count)
    for n, count in chance.merged.items():
        yield _(
            "For the chance of a catch, levels of “{name}” whose records are all alike were merged with the nearest: "
            "{n:,}.",
            name=title_of(names[n]),
            n=count,
        )
    if chance.unused:
        yield _(
            "The zeros are too few or too bunched to show an effect of {names} on the chance of a catch.",
            names=[title_of(names[n]) for n in chance.unused],
        )
    if {size.weighting, chance.weighting} != {result.weighting}:
        yield _("Some factors overlap, so their levels were weighted by their share of the records.")


def warnings(result: CpueResult, choice: Choice, series: Mapping[int, Records], most_zeros: float) -> Iterator[Text]:
    """The most serious comes first."""
    roles = {each.role for each in result.terms}
    if result.effort is None and "rate" not in {each.roles.get(choice.caught) for each in series.values()}:
        yield _("The records have no effort, so this is the catch of a trip or tow. Longer trips will raise it.")
    if choice.rival_efforts:
        yield _(
            "The effort is “{name}”, the first of several. To take another, choose it as the effort: {names}.",
            name=title_of(choice.effort or ""),
            names=choice.rival_efforts,
        )
    if not roles & {"vessel", "skipper"}:
        yield _("No factor is known to be the vessel, so better boats may still look like more fish.")
    if result.model == "lognormal" and (zeros := [y for y, share in result.zero_share.items() if share > most_zeros]):
        yield _(
            "The lognormal model ignores the zeros, which are over {share:.0%} of the records in {years}. Use a delta "
            "model.",
            share=most_zeros,
            years=year_ranges(zeros),
        )
    if lacking := series.keys() - result.index.keys():
        yield _("There is no index for {years}: no whole record has a catch.", years=year_ranges(lacking))
    if (share := result.dropped / (result.records + result.dropped)) > MANY_DROPPED:
        yield _("{share:.0%} of the records were left out, and the rest may not be like them.", share=share)
    if thin := [y for y, n in result.records_by_year.items() if round(n * (1 - result.zero_share[y])) < FEW_CATCHES]:
        yield _("Fewer than {n} records have a catch in {years}.", n=FEW_CATCHES, years=year_ranges(thin))
    if wide := [year for year, se in result.se.items() if se > WIDE_ERROR]:
        yield _("The index is very uncertain in {years}.", years=year_ranges(wide))
    if few := [year for year in result.index if 0 < (series[year].vessels or 0) < FEWEST_VESSELS]:
        yield _(
            "Fewer than three vessels have a catch in {years}. The index leans on them, and cannot be made public.",
            years=year_ranges(few),
        )
    if "delta_gamma" in result.models:
        one, other = result.models["delta_lognormal"].index, result.models["delta_gamma"].index
        if apart := [year for year in one if abs(math.log(one[year] / other[year])) > math.log(MODELS_APART)]:
            yield _(
                "The delta-lognormal and the delta-gamma differ by over {share:.0%} in {years}. The gamma follows a "
                "few very large catches: check those records.",
                share=MODELS_APART - 1,
                years=year_ranges(apart),
            )
