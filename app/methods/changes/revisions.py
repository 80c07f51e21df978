"""How two sets of a stock's data differ: in years that were added at the end, or in anything else."""

from collections.abc import Mapping
from typing import Any

from app.core.i18n import Text, _
from app.data.catches import year_ranges
from app.data.kinds import KINDS, SERIES
from app.data.observations import Observations

# Assessments read no tags, and records only through the catches and indices that they give.
_KINDS = {kind: KINDS[kind].noun for kind in SERIES if kind not in ("tags", "records")}
_KINDS |= {"catch": _("catch"), "index": _("index")}
Assessed = dict[str, dict[str, Mapping[int, Any]]]


def assessed(data: Observations) -> Assessed:
    """The part of the data that an assessment can depend on, by kind, series and year."""
    return {kind: {name: years for name, years in getattr(data, kind).items() if years} for kind in _KINDS}


def without_new_years(old: Observations, new: Observations) -> Observations:
    """The new data, with each series cut at its old last year. A series that is new is cut at the data's."""
    before = assessed(old)
    end = max((max(years) for series in before.values() for years in series.values()), default=0)
    cut: Assessed = {}
    for kind, series in assessed(new).items():
        known, cut[kind] = (before[kind], before[KINDS[kind].follows or kind]), {}
        for name, years in series.items():
            last = max((year for each in known for year in each.get(name, ())), default=end)
            if kept := {year: value for year, value in years.items() if year <= last}:
                cut[kind][name] = kept
    return new.model_copy(update=cut)


def differences(old: Observations, new: Observations) -> list[Text]:
    """The years that differ in each kind of data. Series are not named, since exporters are confidential."""
    found = []
    for (kind, before), after in zip(assessed(old).items(), assessed(new).values(), strict=True):
        pairs = [(before.get(name, {}), after.get(name, {})) for name in {*before, *after}]
        if years := {year for a, b in pairs for year in {*a, *b} if a.get(year) != b.get(year)}:
            found.append(_("{kind} in {years}", kind=_KINDS[kind], years=year_ranges(years)))
    if any(old.index_timing.get(name, 0) != new.index_timing.get(name, 0) for name in {*old.index} & {*new.index}):
        found.append(_("an index's time of year"))
    return found
