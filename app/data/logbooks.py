"""How a stock's catches and indices stand to its logbooks: records that have an effort or a catch rate."""

import math
from collections.abc import Iterator, Mapping

from app.core.i18n import Text, _
from app.data.observations import Observations
from app.data.records import Records

# Trips that add up to less than this share of a catch, in most years, are a sample of it.
SAMPLE_SHARE = 0.9
# A total or a mean of fewer vessels gives one of them away.
FEWEST_VESSELS = 3


def is_logbook(series: Mapping[int, Records]) -> bool:
    """Whether the records give catch rates."""
    return any({"effort", "rate"}.intersection(each.roles.values()) for each in series.values())


def tonnes(series: Mapping[int, Records]) -> dict[int, float]:
    """What each year's records add up to."""
    return {year: each.tonnes for year, each in series.items() if each.tonnes}


def sample_share(trips: Mapping[int, float], catch: Mapping[int, float]) -> float | None:
    """The share of a catch that the trips hold in the years of both, if they are only a sample of it."""
    years = [year for year in trips if catch.get(year)]
    short = sum(trips[year] < SAMPLE_SHARE * catch[year] for year in years)
    return sum(trips[y] for y in years) / sum(catch[y] for y in years) if short > max(1, len(years) / 2) else None


def sample_note(name: str, share: float) -> Text:
    """Why a logbook's catch is not among the data."""
    return _(
        "The trips add up to {share:.0%} of “{name}”, so they were taken as a sample: they give catch rates, but no "
        "catch series.",
        name=name,
        share=share,
    )


def summed_catch_note() -> Text:
    """What a catch that comes from a logbook may lack."""
    return _(
        "The catch is the sum of a logbook's trips. If other boats fish this stock, or trips are missing, add the "
        "total landings: until then, tonnes such as MSY and the recommended catch are for the logged trips alone."
    )


def _summed_years(catch: Mapping[int, float], series: Mapping[int, Records]) -> list[int]:
    return [year for year, total in tonnes(series).items() if math.isclose(total, catch.get(year, 0), rel_tol=1e-6)]


def is_summed(data: Observations, name: str | None = None) -> bool:
    """Whether a catch series, or with no name any, is the sum of a logbook in some of its years."""
    catches = [values for key, values in data.catch.items() if name in (None, key)]
    return any(_summed_years(catch, each) for catch in catches for each in data.records.values() if is_logbook(each))


def raw_indices(data: Observations, records: str | None = None) -> list[str]:
    """The indices that are the plain catch rates of some records, or of any."""
    origins = data.index_origin.items()
    return [name for name, each in origins if each.standardisation is None and records in (None, each.records)]


def cautions(data: Observations, catch_series: str | None = None) -> list[Text]:
    """What an assessment of these data has to say about their logbooks."""
    raw = [
        _(
            "The index “{name}” is the trips' raw catch rate, which also rises when boats get better or move to "
            "richer grounds. Standardise it.",
            name=name,
        )
        for name in raw_indices(data)
    ]
    stale = [stale_caution(n) for n, o in data.index_origin.items() if o.standardisation and o.standardisation.stale]
    return [summed_catch_note()] * is_summed(data, catch_series) + raw + stale


def stale_caution(name: str) -> Text:
    """For a standardised index that lacks the newest records."""
    return _("“{name}” could not be fitted to the newest trips, so the assessment still has its old values.", name=name)


def of_few_vessels(data: Observations) -> Iterator[str]:
    """The KIND/NAME of each series that, in some year, is made from the records of too few vessels."""
    for key, series in data.records.items():
        few = {year: each for year, each in series.items() if 0 < (each.vessels or 0) < FEWEST_VESSELS}
        yield from (f"catch/{name}" for name, catch in data.catch.items() if _summed_years(catch, few))
        for name, origin in data.index_origin.items():
            if origin.records == key and few.keys() & data.index.get(name, {}).keys():
                yield f"index/{name}"
