"""The settings of ICES's rules, which `tac` and `mse` share."""

from typing import Any, Self

from pydantic import model_validator

from app.core.i18n import Text, _
from app.core.validation import Strict, setting
from app.data.lengths import Measure
from app.methods.mortality.life_history import measure_setting

_KEPT = _("It is set when the rule is first applied. Give that value in later years.")


def _expert(default: Any, title: Text, description: str = "", **limits: Any) -> Any:
    return setting(default, _("ICES's rules: {setting}", setting=title), description, advanced=True, **limits)


class IcesSettings(Strict):
    """The defaults are those of ICES, which asks for a simulation of the stock before any is changed."""

    previous_advice: float | None = _expert(
        None, _("previous advice"), _("By default the TAC in force, or else the mean catch."), unit="t", gt=0, le=1e9
    )
    index_trigger: float | None = _expert(None, _("index trigger"), _KEPT, gt=0)
    length_at_capture: float | None = _expert(None, _("length at first capture"), _KEPT, unit="cm", gt=0, le=3000)
    reference_length: float | None = _expert(None, _("reference length"), _KEPT, unit="cm", gt=0, le=3000)
    harvest_rate: float | None = _expert(None, _("target harvest rate"), _KEPT, gt=0)
    ices_multiplier: float | None = _expert(None, _("precautionary multiplier"), gt=0, le=5)
    mean_catch_years: int = _expert(3, _("years in the mean catch"), ge=1, le=100)
    index_years: int = _expert(1, _("years in the latest index"), ge=1, le=100)
    buffer: float = _expert(1.4, _("trigger over the lowest index"), gt=0, le=100)
    loss_year: int | None = _expert(None, _("year of the lowest index"), ge=1)
    reference_years: list[int] | None = _expert(
        None, _("years of the target harvest rate"), min_length=1, max_length=300
    )
    harvest_rate_multiplier: float = _expert(1.0, _("multiplier of the harvest rate"), gt=0, le=5)
    length_series: list[str] | None = _expert(None, _("length series"), _("By default, all of them."), max_length=100)
    length_class_width: float | None = _expert(None, _("width of length classes"), unit="cm", ge=0.01, le=100)
    m_over_k: float = _expert(1.5, _("M over k"), gt=0, le=20)
    target_f_over_m: float = _expert(1.0, _("target F over M"), ge=0, le=20)
    discard_rate: float = _expert(0.0, _("share of the catch that is discarded"), ge=0, lt=1)
    discard_survival: float = _expert(0.0, _("share of discards that survives"), _("Only chr counts it."), ge=0, le=1)
    discard_series: str | None = _expert(None, _("catch series that holds the discards"))
    previous_discards: float | None = _expert(None, _("discards in the previous advice"), unit="t", ge=0, le=1e9)
    measure: Measure | None = measure_setting()

    @model_validator(mode="after")
    def _discards_are_a_part(self) -> Self:
        if self.previous_discards is not None and self.previous_discards >= (self.previous_advice or 0):
            raise ValueError(_("Setting “previous_discards” is a part of “previous_advice”, which must be larger."))
        if self.discard_survival and not self.discard_rate:
            raise ValueError(_("Setting “discard_survival” needs “discard_rate”."))
        return self
