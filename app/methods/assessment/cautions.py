"""What weakens an answer, how far it can be trusted, and which data would help most."""

from collections.abc import Iterator, Sequence

from app.core.i18n import _
from app.core.tables import percent
from app.data.catches import year_ranges
from app.methods.assessment.results import Remark, Trust
from app.methods.assessment.settings import AssessmentSettings
from app.methods.assessment.setup import Setup
from app.science.assessment import indices
from app.science.assessment.advice import CURRENT_YEARS, share_before
from app.science.biomass.cautions import LAST_VALUES, starts_high
from app.science.resilience import R_RANGES

# Years with an index value: fewer than the first say little, and a good answer needs the second.
SHORT_INDEX, LONG_INDEX = 5, 15
# An index is late if more than this share of the catch was taken before it.
LATE_INDEX = 0.5
# Advice this many years after the last catch rests more on the projection than on the data.
OLD_DATA = 5
# The correction learned from no record with fewer years than this.
SHORT_RECORD = 10
_POOR = {
    "short_record",
    "conflicting_sizes",
    "age_model_fit",
    "short_index",
    "old_index",
    "conflicting_indices",
    "zero_index",
    "old_data",
    "units",
}


def cautions(setup: Setup, settings: AssessmentSettings) -> list[Remark]:
    """From the gravest."""
    of_logbooks = [Remark(code="logbooks", text=text) for text in setup.of_logbooks]
    return [*_of_indices(setup), *_of_record(setup, settings), *of_logbooks]


def trust(setup: Setup, found: Sequence[Remark]) -> Trust:
    """Good needs a long survey, and no caution."""
    codes = {each.code for each in found}
    if codes & _POOR or not (setup.stock.indices or setup.sizes.fit):
        return "poor"
    surveyed = any(index.survey and len(index.times) >= LONG_INDEX for index in setup.stock.indices)
    return "good" if surveyed and not codes else "fair"


def _indexed(setup: Setup) -> set[int]:
    return {year for years in setup.index_years for year in years}


def _of_indices(setup: Setup) -> Iterator[Remark]:
    seen = _indexed(setup)
    if not seen and setup.sizes.name:
        text = _(
            "There is no abundance index, so the status rests on the sizes. The advice is then very cautious, even for "
            "a sound stock."
        )
        yield Remark(code="sizes_only", text=text)
        return
    if not seen:
        text = _("There is no abundance index, and catches alone say almost nothing about a stock's status.")
        yield Remark(code="catch_only", text=text)
        return
    if len(groups := indices.agreeing(setup.stock.indices)) > 1:
        text = _(
            "The indices disagree: {some} against {others}. They were fitted apart and pooled, and a survey counts "
            "for more than a CPUE.",
            some=[setup.names[number] for number in groups[0]],
            others=[setup.names[number] for group in groups[1:] for number in group],
        )
        yield Remark(code="conflicting_indices", text=text)
    for name, years, zeros in zip(setup.names, setup.index_years, setup.zeros, strict=True):
        if zeros:
            text = _(
                "“{name}” found nothing in {years}, which counts as a very low stock. If it was not measured then, "
                "leave those cells empty.",
                name=name,
                years=year_ranges(zeros),
            )
            yield Remark(code="zero_index" if zeros[-1] in years[-LAST_VALUES:] else "earlier_zero_index", text=text)
    if len(seen) < SHORT_INDEX:
        text = _("The index covers only {years}, which is too little to show a trend.", years=year_ranges(seen))
        yield Remark(code="short_index", text=text)
    if setup.years[-1] - max(seen) >= CURRENT_YEARS:
        text = _("The index ends in {year}, so nothing shows how the stock has fared since.", year=max(seen))
        yield Remark(code="old_index", text=text)
    since = indices.linked_since(setup.stock.indices)
    if (share := float(share_before(setup.stock.catch, since))) > LATE_INDEX and not setup.sizes.fit:
        text = _(
            "The index goes back only to {year}, when {share} of the recorded catch had already been taken, so it may "
            "have missed a decline. The advice allows for this, but may still be too high if the stock was already "
            "depleted.",
            year=setup.years[0] + since,
            share=percent(share),
        )
        yield Remark(code="late_index", text=text)


def _of_record(setup: Setup, settings: AssessmentSettings) -> Iterator[Remark]:
    if len(setup.years) < SHORT_RECORD:
        text = _(
            "There are only {n} years of catch, and Cardume has not been tested on so short a record.",
            n=len(setup.years),
        )
        yield Remark(code="short_record", text=text)
    if setup.plan.first_tac_year - setup.years[-1] >= OLD_DATA:
        text = _(
            "The catches end in {last}, so the advice for {year} rests mostly on a projection.",
            last=setup.years[-1],
            year=setup.plan.first_tac_year,
        )
        yield Remark(code="old_data", text=text)
    if settings.start_state is None and starts_high(setup.stock.catch):
        text = _(
            "The catches were already large in {year}, so the stock may have been depleted before the record starts. "
            "Say whether it had been fished.",
            year=setup.years[0],
        )
        yield Remark(code="start_state", text=text)
    if not setup.stock.catch[-3:].any():
        text = _("Nothing was caught in the last three years. The advice never reopens a fishery: decide that apart.")
        yield Remark(code="no_recent_catch", text=text)
    classes = settings.resiliences()
    ranks = [list(R_RANGES).index(each) for each in classes.values()]
    if ranks and max(ranks) - min(ranks) > 1:
        text = _(
            "The settings {names} describe very different animals, and only the first was used. Check them, and that "
            "natural mortality is per year.",
            names=list(classes),
        )
        yield Remark(code="conflicting_resilience", text=text)


def further_data(setup: Setup, found: Sequence[Remark]) -> list[Remark]:
    """What would remove each caution comes first. Most of the error that then remains is in the stock's level."""
    stock, codes, seen = setup.stock, {each.code for each in found}, _indexed(setup)
    sizes = setup.sizes
    wishes = {
        "life_history": (
            sizes.lack_biology,
            _("The species' life history. With it, the sizes that are already here would count in full."),
        ),
        "index": (not seen, _("An abundance index: a survey, or the effort behind the catches.")),
        "recent_catch": (
            len(setup.plan.interim_years) > 1,
            _("The catches after {year}.", year=setup.years[-1]),
        ),
        "recent_index": (
            bool(codes & {"old_index", "zero_index"}),
            _("A new index value, to show where the stock is now."),
        ),
        "recent_sizes": (
            "old_sizes" in codes,
            _("New samples of the sizes in the catch."),
        ),
        "standardised_cpue": (
            "conflicting_indices" in codes,
            _("Records by trip or tow, to find out why the indices disagree."),
        ),
        "index_years": (
            0 < len(seen) < LONG_INDEX or "late_index" in codes,
            _("More years of the index, above all early ones."),
        ),
        "sizes": (
            not (sizes.name or sizes.unused),
            _("The sizes or ages in the catch. They show how depleted the stock is, where an index shows only change."),
        ),
        "unselected_sizes": (
            "dome" in codes,
            _("Sizes from another gear or from deeper grounds, to show whether large animals escape the fishery."),
        ),
        "early_catch": (
            (starts_high(stock.catch) or "short_record" in codes) and stock.facts.start_state != "unfished",
            _("The catches before {year}, even roughly.", year=setup.years[0]),
        ),
        "survey": (
            bool(seen) and not any(index.survey for index in stock.indices),
            _("A scientific survey. A CPUE can stay high while the stock falls."),
        ),
    }
    return [Remark(code=code, text=text) for code, (wanted, text) in wishes.items() if wanted]
