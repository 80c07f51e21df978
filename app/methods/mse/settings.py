"""The settings of `mse`, `tac` and `mse-study`."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from app.core.i18n import _
from app.core.validation import Strict, setting
from app.data.catches import CatchChoice
from app.data.public import public
from app.methods.mse.ices_settings import IcesSettings
from app.methods.mse.parts import (
    PRESET_NAMES,
    PRESETS,
    Biology,
    Fleet,
    Implementation,
    Observation,
    Preset,
    Recruitment,
    Share,
    must_be_under,
)
from app.methods.mse.procedures import DEFAULT, PAPER
from app.methods.mse.rules import DEFAULT_OBJECTIVES, Objectives, ProcedureName, Rules
from app.science.mse.results import SAFETY
from app.science.mse.sampling import BLOCK

MAX_SIMULATIONS = 20_000
MAX_YEARS = 100
MAX_HISTORICAL_YEARS = 300

Quality = Preset | Literal["own"]
_QUALITIES: list[Quality] = [*PRESETS, "own"]


@public("rules")
class Advising(IcesSettings):
    """What `mse` and `tac` share."""

    rules: Rules = setting([], _("Rules of your own"), advanced=True)
    last_tac: float | None = setting(
        None,
        _("TAC in force"),
        _("Islope1 and a rule's cap on change start from it."),
        unit="t",
        advanced=True,
        gt=0,
        le=1e9,
    )
    index_series: str | None = setting(None, _("Index"), _("Needed only when the stock has several."), advanced=True)


class Stresses(Strict):
    """The three tests of robustness."""

    observation: Preset | None = setting(
        None, _("Worse data"), _("By default “generic”, or “imprecise” if that is not worse."), labels=PRESET_NAMES
    )
    overage: float = setting(1.2, _("Catch over TAC"), gt=1, le=5)
    recruitment: float = setting(0.7, _("Share of recruitment that remains"), ge=0, lt=1)


@public("cut discard_mortality illegal_kept displaced")
class MeasureSettings(Strict):
    """The cut that a minimum size and a closed season are to match, and how well each of those would work."""

    cut: float = setting(0.2, _("Cut in effort"), _("A share: 0.2 is 20%."), ge=0.01, le=0.9)
    discard_mortality: float = setting(0.0, _("Deaths on release"), ge=0, le=1)
    illegal_kept: float = setting(0.0, _("Illegal sizes kept"), ge=0, le=1)
    displaced: float = setting(0.0, _("Effort displaced"), ge=0, le=1)


def _observation(default: str) -> Any:
    about = _(
        '"own" for that of the stock\'s data, "perfect", "precise", "generic", "imprecise", or the errors one by one.'
    )
    return setting(default, _("Quality of future data"), about, advanced=True)


@public("years interval observation procedures objectives robustness data_lag measures")
class Comparison(Advising):
    """What a manager chooses: the procedures, the objectives, and the future to try them in."""

    years: int = setting(30, _("Years to project"), ge=2, le=MAX_YEARS)
    interval: int = setting(3, _("Years between updates"), _("How often the TAC is set anew."), ge=1, le=MAX_YEARS)
    observation: Quality | Observation = _observation("precise")
    data_lag: int = setting(
        0,
        _("Delay of the data"),
        _("With 0, advice uses the data up to the year before."),
        unit=_("years"),
        advanced=True,
        ge=0,
        le=10,
    )
    procedures: list[ProcedureName] = setting(PAPER, _("Procedures"), max_length=100)
    objectives: Objectives = setting(DEFAULT_OBJECTIVES, _("Objectives"), advanced=True)
    robustness: bool = setting(
        False, _("Test robustness"), _("Also run with worse data, catches above the TAC, and lower recruitment.")
    )
    measures: MeasureSettings | None = setting(
        None,
        _("Compare measures"),
        _('{"cut": 0.2} finds the minimum size and the closed season that do what a 20% cut does.'),
        advanced=True,
    )

    @field_validator("observation", mode="wrap")
    @classmethod
    def _preset_or_parts(cls, value: Any, _handler: Any) -> Quality | Observation:
        # Trying both members of the union would report two faults for one.
        if isinstance(value, dict | Observation):
            return Observation.model_validate(value)
        for name in _QUALITIES:
            if name == value:
                return name
        raise ValueError(_("“{given}” is not one of {choices}.", given=str(value)[:60], choices=_QUALITIES))

    @model_validator(mode="after")
    def _has_something_to_do(self) -> Self:
        if not self.procedures and not self.rules:
            raise ValueError(_("Setting “procedures” is empty. Choose at least one, or add a rule."))
        if any(rule.tune for rule in self.rules) and not any(each.metric in SAFETY for each in self.objectives):
            raise ValueError(_("Tuning needs an objective on safety: one of {metrics}.", metrics=SAFETY))
        return self

    def errors(self) -> Observation:
        """The observation model, with a preset looked up. A stock with no data of its own has precise ones."""
        if isinstance(self.observation, Observation):
            return self.observation
        return PRESETS["precise" if self.observation == "own" else self.observation]


class MseSettings(Comparison):
    """With an assessment only `life_history` is needed; without one, also `historical_years` and `depletion`."""

    observation: Quality | Observation = _observation("own")
    procedures: list[ProcedureName] = setting(DEFAULT, _("Procedures"), max_length=100)
    simulations: int = setting(1000, _("Simulations"), advanced=True, ge=2, le=MAX_SIMULATIONS)
    cardume_simulations: int | None = setting(
        None,
        _("Simulations of Cardume's advice"),
        _("It is slow. By default 250, or 100 in a study of several scenarios."),
        advanced=True,
        ge=2,
        le=BLOCK,
    )
    stresses: Stresses = setting(Stresses(), _("Robustness tests"), advanced=True)
    life_history: Biology | None = setting(None, _("Life history"), _("By default the stock's own."), advanced=True)
    recruitment: Recruitment = setting(Recruitment(), _("Recruitment"), advanced=True)
    fleet: Fleet = setting(Fleet(), _("Fleet"), advanced=True)
    implementation: Implementation = setting(Implementation(), _("Implementation"), advanced=True)
    historical_years: int | None = setting(
        None, _("Historical years"), _("Only without an assessment."), advanced=True, ge=2, le=MAX_HISTORICAL_YEARS
    )
    index_history: int | None = setting(
        None,
        _("Past years of index"),
        _("Only without an assessment. By default all; 0 for no index."),
        advanced=True,
        ge=0,
        le=MAX_HISTORICAL_YEARS,
    )
    length_history: int | None = setting(
        None,
        _("Past years of lengths"),
        _("Only without an assessment. By default 10; 0 for no lengths."),
        advanced=True,
        ge=0,
        le=MAX_HISTORICAL_YEARS,
    )
    depletion: Share | None = setting(
        None, _("Depletion"), _("Spawners now over unfished. By default from the assessment."), advanced=True
    )
    scale: Literal["k", "catches"] = setting(
        "k",
        _("Size of the simulated stock"),
        _("What the operating model is made to match."),
        labels={"k": _("The assessment's unfished biomass"), "catches": _("The total of the real catches")},
    )
    aavy_limit: float = setting(
        0.1, _("Limit of a stable catch"), _("The mean yearly change, as a share."), advanced=True, gt=0, le=10
    )

    @model_validator(mode="before")
    @classmethod
    def _as_released(cls, given: Any) -> Any:
        """A program that names its procedures gets the numbers that it always got."""
        return {"observation": "precise"} | given if isinstance(given, dict) and "procedures" in given else given


class TacSettings(CatchChoice, Advising):
    """What is left out comes from the assessment, if there is one."""

    depletion: float | None = setting(None, _("Depletion"), _("Biomass now over unfished."), gt=0, le=1)
    m: float | None = setting(None, _("Natural mortality, M"), unit=_("per year"), ge=0.005, le=5)
    fmsy_over_m: float | None = setting(None, _("F_MSY over M"), advanced=True, ge=0.001, le=20)
    bmsy_over_b0: float | None = setting(None, _("B_MSY over unfished biomass"), advanced=True, ge=0.05, le=0.95)
    linf: float | None = setting(None, _("Asymptotic length, L∞"), unit="cm", advanced=True, gt=0, le=3000)
    k: float | None = setting(None, _("Growth rate, k"), unit=_("per year"), advanced=True, ge=0.001, le=20)
    t0: float | None = setting(None, _("Age at length zero, t₀"), unit=_("years"), advanced=True, ge=-30, le=10)
    l50: float | None = setting(None, _("Length at 50% mature"), unit="cm", advanced=True, gt=0, le=3000)
    base_year: int | None = setting(
        None,
        _("Last year of catch when the procedure was first applied"),
        _("Procedures that start from the historical catches keep to those up to it, as in the simulation."),
        advanced=True,
    )
    first_depletion: float | None = setting(
        None, _("Depletion when the procedure was first applied"), advanced=True, gt=0, le=10
    )
    cv: float = setting(0.1, _("CV of the inputs"), _("0 gives each formula's own value."), advanced=True, ge=0, le=1)
    procedures: list[ProcedureName] | None = setting(
        None, _("Procedures"), _("By default all that set a catch."), advanced=True, min_length=1, max_length=100
    )

    @model_validator(mode="after")
    def _matures_before_full_size(self) -> Self:
        if self.l50 and self.linf:
            must_be_under("l50", self.l50, "linf", self.linf)
        return self

    @model_validator(mode="after")
    def _needs_no_tuning(self) -> Self:
        if tuned := [rule.name for rule in self.rules if rule.tune]:
            raise ValueError(_("Only a strategy evaluation can tune “{name}”. Give its multiplier.", name=tuned[0]))
        return self
