"""The total exports that each year's sample of classes is raised to."""

import math
from collections.abc import Mapping

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.grades import WHOLE
from app.data.observations import Observations
from app.methods.cohort.settings import CohortSettings

# Totals are printed rounded, so a complete sample can exceed its total a little.
_ROUNDING = 1.005


def placed(cells: Mapping[str, Text], key: str, message: Text) -> Text:
    """The message, after the cell that its value was read from where that is known."""
    return _("{place}: {message}", place=cells[key], message=message) if key in cells else message


def names_exports(name: str) -> bool:
    """Whether a catch series is really total exports: a plain table of those by year is read as one."""
    return "export" in name.lower()


def raising_totals(
    data: Observations, settings: CohortSettings, sampled: Mapping[int, float], warnings: list[Text]
) -> dict[int, float]:
    """Tonnes of tails for each sampled year. Says in `warnings` how several files' totals were combined."""
    totals, faults = {}, []
    once: list[str] = []
    added: list[str] = []
    borrowed: list[str] = []
    exported = [name for name in data.catch if names_exports(name)]
    for year, sample in sampled.items():
        total = settings.total_exports.get(year, sample if settings.totals == "sample" else None)
        if total is None:
            for whole, ratio in ((False, 1), (True, settings.tail_ratio)):
                stated = [
                    by_year[year]
                    for name, by_year in data.export_totals.items()
                    if year in by_year and name.endswith(WHOLE) == whole
                ]
                if not stated:
                    continue
                equal = all(math.isclose(each, stated[0], rel_tol=1e-6) for each in stated)
                add = settings.totals == "add" or not equal
                if settings.totals == "shared" and not equal:
                    faults.append(_("The files disagree on the total exports of {year}. Correct them.", year=year))
                elif settings.totals == "auto" and len(stated) > 1:
                    (added if add else once).append(str(year))
                total = (total or 0) + ratio * (sum(stated) if add else stated[0])
        if total is None and len(exported) == 1 and year in data.catch[exported[0]]:
            total = data.catch[exported[0]][year]
            borrowed.append(str(year))
        if fault := _fault(year, sample, total):
            key = f"export_totals/{year}"
            faults.append(placed(data.cells, key if sample and key in data.cells else f"export_classes/{year}", fault))
        totals[year] = total or 0.0
    if faults:
        raise InputError(*faults[:20])
    if borrowed:
        warnings.append(
            _(
                "The series “{name}” was taken as the total exports, in tonnes of tails, for {years}.",
                name=exported[0],
                years=borrowed,
            )
        )
    if once:
        warnings.append(
            _(
                "Several files state the same total exports for {years}, which was counted once. If each is an "
                "exporter's own, set “totals” to “add”.",
                years=once,
            )
        )
    if added:
        warnings.append(
            _(
                "The files state different total exports for {years}, which were added up as each exporter's own. "
                "If they are the country's, correct them or set “total_exports”.",
                years=added,
            )
        )
    return totals


def _fault(year: int, sample: float, total: float | None) -> Text | None:
    if sample <= 0:
        return _("No class has any weight in {year}, so the ages of its catch are unknown. Add its sample.", year=year)
    if total is None:
        return _(
            "The total exports of {year} are missing. Add them to the data or to the setting “total_exports”, or "
            "set “totals” to “sample” if the classes are all the exports.",
            year=year,
        )
    if sample > total * _ROUNDING:
        return _(
            "The sample of {year} ({sample:,.1f} t) is larger than its total exports ({total:,.1f} t). Check both, "
            "and their units.",
            year=year,
            sample=sample,
            total=total,
        )
    return None
