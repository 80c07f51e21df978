"""The tab's forms. People type percentages, and the plan holds shares."""

from typing import Any

from sqlalchemy.orm import Session
from starlette.datastructures import ImmutableMultiDict

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.seasons import MONTHS
from app.methods.mse.parts import PRESET_NAMES
from app.methods.mse.procedures import OWN, PROCEDURES
from app.methods.mse.rules import METRIC_NAMES, TUNABLE_NAMES, Rule
from app.methods.mse.settings import MeasureSettings
from app.subjects.analyses.mse.service import Plan
from app.subjects.inputs.scenarios import service as scenarios
from app.subjects.records.datasets import versions
from app.subjects.records.stocks.models import Stock
from app.web.forms import Values

_KEEPING = {
    "discard_mortality": _("Deaths on release (%)"),
    "illegal_kept": _("Illegal sizes kept (%)"),
    "displaced": _("Effort displaced (%)"),
}
_PERCENTAGES = {"trigger": _("Ramp trigger"), "limit": _("Ramp limit"), "max_change": _("Cap on change"), **_KEEPING}
_ASSUMPTIONS = {"cut": _("Cut in effort (%)"), **_KEEPING}
_AS_TYPED = ("name", "base", "multiplier", "interval", "min_size", "max_size", "effort_cap", "tune_by")


def choices(session: Session, stock: Stock) -> dict[str, Any]:
    """What the forms offer."""
    return {
        "metric_names": METRIC_NAMES,
        "catalogue": PROCEDURES,
        "presets": {"own": _("As the stock's data are"), **PRESET_NAMES},
        "always": [OWN],
        "months": MONTHS,
        "tunable": TUNABLE_NAMES,
        "assumptions": _ASSUMPTIONS,
        "scenario_names": list(scenarios.splices(session, stock)),
        "indices": list(versions.observations(session, stock).index),
    }


def _percentage(share: float) -> str:
    return f"{share * 100:.10g}"


def read_share(form: Values, name: str, title: Text) -> float | None:
    """A typed percentage as a share, or None for an empty field."""
    if not (typed := str(form.get(name, "")).strip()):
        return None
    try:
        percentage = float(typed)
    except ValueError:
        percentage = -1
    if not 0 <= percentage <= 100:
        raise InputError(_("“{title}”: give a percentage from 0 to 100, not “{typed}”.", title=title, typed=typed[:40]))
    return round(percentage / 100, 12)


def objective_values(plan: Plan) -> Values:
    """One field for each metric, holding its highest floor."""
    ordered = sorted(plan.objectives, key=lambda each: each.at_least)
    return ImmutableMultiDict({str(each.metric): _percentage(each.at_least) for each in ordered})


def read_objectives(form: Values) -> dict[str, Any]:
    """An empty field, or 0, is no objective."""
    floors = {metric: read_share(form, metric, title) for metric, title in METRIC_NAMES.items()}
    if not any(floors.values()):
        raise InputError(_("Give at least one objective."))
    return {"objectives": [{"metric": metric, "at_least": floor} for metric, floor in floors.items() if floor]}


def rule_values(rule: Rule | None) -> Values:
    """A rule to edit, or the start of a new one."""
    if rule is None:
        return ImmutableMultiDict({"base": "MCD", "multiplier": 1})
    return _fields(rule.model_dump(exclude_none=True, exclude={"tune"}) | {"replacing": rule.name})


def measure_as_rule(plan: Plan, min_size: str, closed_months: str) -> Values:
    """The start of a rule from a size and months that were tried, under the same assumptions."""
    assumed = plan.measures or MeasureSettings()
    values: dict[str, Any] = {"base": "curE", "multiplier": 1, "tune_by": "min_size" if min_size else "closed_months"}
    alone = _("Minimum size") if min_size else _("Closed season")
    values["name"] = str(_("Size and season") if min_size and closed_months else alone)
    if min_size:
        values |= {"min_size": min_size, **assumed.model_dump(include={"illegal_kept", "discard_mortality"})}
    if closed_months:
        values |= {"closed_months": closed_months.split(","), "displaced": assumed.displaced}
    return _fields(values)


def _fields(values: dict[str, Any]) -> Values:
    months = [("closed_months", str(month)) for month in values.pop("closed_months", ())]
    shares = {name: _percentage(values[name]) for name in _PERCENTAGES if name in values}
    return ImmutableMultiDict([*(values | shares).items(), *months])


def read_rule(form: Values) -> dict[str, Any]:
    """The fields of a `Rule`."""
    typed = {name: form[name] for name in _AS_TYPED if form.get(name)} | _shares(form, _PERCENTAGES)
    return typed | {"closed_months": form.getlist("closed_months") or None, "tune": "tune" in form}


def _shares(form: Values, titles: dict[str, Text]) -> dict[str, float]:
    return {name: share for name, title in titles.items() if (share := read_share(form, name, title)) is not None}


def measure_values(plan: Plan) -> Values:
    """The cut, and what is assumed of the measures that are to match it."""
    return ImmutableMultiDict({name: _percentage(share) for name, share in plan.measures or MeasureSettings()})


def read_measures(form: Values) -> dict[str, Any]:
    """An empty field is the default."""
    return {"measures": _shares(form, _ASSUMPTIONS)}


def option_values(plan: Plan) -> Values:
    """The rest of the plan. A box that is not ticked is absent, as in a posted form."""
    values = plan.model_dump(include={"years", "interval", "data_lag", "last_tac", "index_series", "robustness"})
    values["observation"] = plan.observation if isinstance(plan.observation, str) else ""
    values["every_scenario"] = str(plan.every_scenario).lower()
    return ImmutableMultiDict(
        [*((k, v) for k, v in values.items() if v), *(("procedures", p) for p in plan.procedures)]
    )


def read_options(form: Values) -> dict[str, Any]:
    """The changes to the plan. What the form did not offer stays."""
    changes: dict[str, Any] = {
        name: form[name] for name in ("years", "interval", "observation", "data_lag") if form.get(name)
    }
    changes |= {name: form[name] or None for name in ("last_tac", "index_series") if name in form}
    if "every_scenario" in form:
        changes["every_scenario"] = form["every_scenario"]
    return changes | {"procedures": form.getlist("procedures"), "robustness": "robustness" in form}
