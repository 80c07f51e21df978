"""The sensitivity analysis of Andrade (2015): production curves crossed with first years of the index."""

from typing import Annotated

from pydantic import Field

from app.core.errors import AnalysisError
from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table
from app.core.validation import Strict, setting
from app.data.catches import stock_catches
from app.data.public import public
from app.methods.base import Job, Outcome, Step
from app.methods.biomass.cautions import out_of_scale
from app.methods.biomass.report import QUADRANTS, QUANTITIES, band_columns, cells, merged, status_label
from app.methods.biomass.result import Diagnostics, Estimates, KobeCloud, Series, Status
from app.methods.production.results import Criteria, IndexFit, Parameter, ProductionResult
from app.methods.production.settings import CURVES, PRESETS, Curve, ModelSettings, Preset
from app.methods.production.setup import MIN_YEARS
from app.science.production.checks import MIN_DIC_LEAD
from app.science.production.model import MIN_INDEX_VALUES
from app.science.results import Result
from app.science.rounding import three_digits

# Andrade's index starts in 1965, and he also fits it from 1969 and from 1971.
_LATER = (0, 4, 6)
# His bounds on k are 8,500 and 300,000 t: the second is about 35 times the first.
_K_SPAN = 35


@public("label msy")
class EarlierMsy(Strict):
    """A published estimate, to mark on the plot of MSY."""

    label: str = Field(min_length=1, max_length=100)
    msy: float = Field(gt=0, description="Tonnes.")


class StudySettings(ModelSettings):
    """Every fit shares the settings of `production` that are given here."""

    start_years: list[Annotated[int, Field(ge=1000, le=3000)]] | None = setting(
        None,
        _("First index years"),
        _("One fit for each. By default, the index's first year, and 4 and 6 years later."),
        min_length=1,
        max_length=6,
    )
    curves: list[Curve] = setting(
        ["schaefer", "fox"], _("Production curves"), advanced=True, labels=CURVES, min_length=1, max_length=3
    )
    earlier_msy: list[EarlierMsy] = setting(
        [], _("Earlier estimates of MSY"), _("Each has a label and an MSY in tonnes."), advanced=True, max_length=20
    )
    preset: Preset | None = setting(
        None,
        _("Preset"),
        _("Fills in what is left out. With none: Andrade's, with his bounds on k scaled to the catches."),
        advanced=True,
        labels=PRESETS,
    )


@public(
    "label curve index_from estimates status diagnostics criteria series kobe parameters indices delta_dic delta_looic"
)
class StudyFit(Result):
    """One curve with one first year: the parts of its production result that the study draws."""

    label: str
    curve: Curve
    index_from: int
    estimates: Estimates
    status: Status
    diagnostics: Diagnostics
    criteria: Criteria
    series: Series
    kobe: KobeCloud
    parameters: list[Parameter]
    indices: list[IndexFit]
    # Over the best converged fit with the same first year; others fit other data. None if it did not converge.
    delta_dic: float | None = None
    delta_looic: float | None = None


@public("fits failures earlier_msy findings notes")
class StudyResult(Result):
    """`failures` says why each missing fit failed, by its label."""

    fits: list[StudyFit]
    failures: dict[str, list[Text]]
    earlier_msy: list[EarlierMsy]
    findings: list[Text]
    notes: list[Text]


def steps(job: Job[StudySettings]) -> list[Step]:
    """One production run for each curve and first year."""
    settings = job.settings
    shared = settings.model_dump(mode="json", include=set(ModelSettings.model_fields), exclude_defaults=True)
    if settings.preset is None:
        shared["preset"] = "andrade2015"
        if settings.priors.k is None:
            shared.setdefault("priors", {})["k"] = {"uniform": _k_bounds(job)}
    return [
        Step(f"{curve}-{year}", "production", shared | {"curve": curve, "index_from": year})
        for curve in dict.fromkeys(settings.curves)
        for year in sorted(set(settings.start_years or _start_years(job)))
    ]


def _k_bounds(job: Job[StudySettings]) -> list[float]:
    largest = float(stock_catches(job.data, job.settings, min_years=MIN_YEARS).tonnes.max())
    return [largest, _K_SPAN * largest]


def _start_years(job: Job[StudySettings]) -> list[int]:
    """Later starts that would leave an index too short are not offered."""
    used = [values for name, values in job.data.index.items() if name in (job.settings.indices or [name])]
    first = min((year for values in used for year in values), default=1000)

    def leaves_enough(start: int) -> bool:
        counts = [sum(start <= year <= (job.settings.index_to or year) for year in values) for values in used]
        return any(counts) and all(count == 0 or count >= MIN_INDEX_VALUES for count in counts)

    return [first + later for later in _LATER if not later or leaves_enough(first + later)]


def compare(job: Job[StudySettings]) -> Outcome[StudyResult]:
    """Run `production-study`, once its steps have run."""
    fits, engine = [], ""
    for step in steps(job):
        if source := job.sources.get(step.label):
            result: ProductionResult = source.outcome.result
            shared = {name: value for name, value in result if name in StudyFit.model_fields}
            own = {name: step.settings[name] for name in ("curve", "index_from")}
            fits.append(StudyFit(label=step.label, **own, **shared))
            engine = source.outcome.engine
    if not fits:
        raise AnalysisError(_("No fit of the study succeeded."), *next(iter(job.failures.values()), ()))
    good = [each for each in fits if each.diagnostics.converged]
    for each in good:
        rivals = [other.criteria for other in good if other.index_from == each.index_from]
        each.delta_dic = each.criteria.dic - min(rival.dic for rival in rivals)
        each.delta_looic = each.criteria.looic - min(rival.looic for rival in rivals)
    notes = [_("This is the design of Andrade (2015) on these data. His own series are not published.")]
    if job.settings.preset is None and job.settings.priors.k is None:
        low, high = _k_bounds(job)
        notes.append(_("His bounds on k are scaled to these catches: {low:,.0f} to {high:,.0f} t.", low=low, high=high))
    for earlier in job.settings.earlier_msy:
        notes += out_of_scale("earlier_msy", earlier.msy, fits[0].series.catch)
    failures = {label: list(messages) for label, messages in job.failures.items()}
    study = StudyResult(
        fits=fits,
        failures=failures,
        earlier_msy=job.settings.earlier_msy,
        findings=_findings(good) + merged({each.label: each.diagnostics.warnings for each in fits} | failures),
        notes=notes,
    )
    return Outcome(study, engine=engine)


def _findings(fits: list[StudyFit]) -> list[Text]:
    if not fits:
        return [_("No fit converged. Do not use their numbers.")]
    msy = [three_digits(each.estimates.msy.median) for each in fits]
    quadrants = list(
        dict.fromkeys(_("Uncertain") if each.status.in_doubt else QUADRANTS[each.status.quadrant] for each in fits)
    )
    found = [
        _("Every converged fit gives the same status: {status}.", status=quadrants[0])
        if len(quadrants) == 1
        else _("The status depends on the curve or the first year: {statuses}.", statuses=quadrants),
        _("The median MSY lies from {low:,.12g} to {high:,.12g} t.", low=min(msy), high=max(msy)),
    ]
    for year in sorted({each.index_from for each in fits}):
        ranked = sorted((each for each in fits if each.index_from == year), key=lambda each: each.criteria.dic)
        if len(ranked) > 1:
            lead, curve = ranked[1].criteria.dic - ranked[0].criteria.dic, CURVES[ranked[0].curve]
            found.append(
                _("From {year}, DIC favours the {curve} curve by {lead:.1f}.", year=year, curve=curve, lead=lead)
                if lead >= MIN_DIC_LEAD
                else _("From {year}, DIC cannot tell the curves apart.", year=year)
            )
    return found


def tables(result: StudyResult) -> list[Table]:
    """The comparison, and every Bayes p-value."""
    keys = [Column(_("Curve"), "text"), Column(_("Index from"), "year")]
    columns = [*keys, Column(_("Status"), "text"), *band_columns(*QUANTITIES["msy"])]
    medians = ("r", "k", "b_over_bmsy", "f_over_fmsy")
    columns += [Column(label, style, unit) for label, unit, style in map(QUANTITIES.__getitem__, medians)]
    titles = (_("DIC"), _("ΔDIC"), _("LOOIC"), _("ΔLOOIC"), _("PSRF"), _("Lowest Bayes p"), _("Highest Bayes p"))
    columns += [Column(title, "ratio") for title in titles]
    rows: list[list[Cell]] = []
    trends: list[list[Cell]] = []
    for each in result.fits:
        key: list[Cell] = [CURVES[each.curve], each.index_from]
        if not each.diagnostics.converged:
            rows.append([*key, _("Did not converge"), *[None] * (len(columns) - 3)])
            continue
        found, p_values = each.criteria, [p for index in each.indices for p in index.trend_test.p_values]
        row = [*key, status_label(each.status), *cells(each.estimates.msy)]
        row += [getattr(each.estimates, name).median for name in medians]
        row += [found.dic, each.delta_dic, found.looic, each.delta_looic, found.psrf_max, min(p_values), max(p_values)]
        rows.append(row)
        for index in each.indices:
            test = index.trend_test
            trends += [[*key, index.name, *pair] for pair in zip(test.start_years, test.p_values, strict=True)]
    note = _("DIC and LOOIC compare only rows with the same first year. Lower is better.")
    trend_columns = [*keys, Column(_("Index"), "text"), Column(_("Trend from"), "year"), Column(_("Bayes p"), "ratio")]
    return [
        Table("study", _("Curves and first years compared"), columns, rows, note),
        Table("bayes_p", _("Bayes p-values of the trends"), trend_columns, trends, detail=True),
    ]
