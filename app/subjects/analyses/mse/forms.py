"""The tab's three forms. People type percentages, and the plan holds shares."""

from typing import Any

from sqlalchemy.orm import Session
from starlette.datastructures import ImmutableMultiDict

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.methods.mse.parts import PRESET_NAMES
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.rules import METRIC_NAMES, Rule
from app.subjects.analyses.mse.service import Plan
from app.subjects.inputs.scenarios import service as scenarios
from app.subjects.records.datasets import versions
from app.subjects.records.stocks.models import Stock
from app.web.forms import Values

_PERCENTAGES = {"trigger": _("Ramp trigger"), "limit": _("Ramp limit"), "max_change": _("Cap on change")}


def choices(session: Session, stock: Stock) -> dict[str, Any]:
    """What the forms offer."""
    return {
        "metric_names": METRIC_NAMES,
        "catalogue": PROCEDURES,
        "presets": PRESET_NAMES,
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
    values: dict[str, Any] = rule.model_dump(exclude_none=True, exclude={"tune"}) | {"replacing": rule.name}
    return ImmutableMultiDict(values | {name: _percentage(values[name]) for name in _PERCENTAGES if name in values})


def read_rule(form: Values) -> dict[str, Any]:
    """The fields of a `Rule`."""
    typed = {name: form[name] for name in ("name", "base", "multiplier", "interval") if form.get(name)}
    return (
        typed | {name: read_share(form, name, title) for name, title in _PERCENTAGES.items()} | {"tune": "tune" in form}
    )


def option_values(plan: Plan) -> Values:
    """The rest of the plan. A box that is not ticked is absent, as in a posted form."""
    values = plan.model_dump(exclude={"procedures", "rules", "objectives"})
    values["observation"] = plan.observation if isinstance(plan.observation, str) else ""
    values["every_scenario"] = str(plan.every_scenario).lower()
    return ImmutableMultiDict(
        [*((k, v) for k, v in values.items() if v), *(("procedures", p) for p in plan.procedures)]
    )


def read_options(form: Values) -> dict[str, Any]:
    """The changes to the plan. What the form did not offer stays."""
    changes: dict[str, Any] = {name: form[name] for name in ("years", "interval", "observation") if form.get(name)}
    changes |= {name: form[name] or None for name in ("last_tac", "index_series") if name in form}
    if "every_scenario" in form:
        changes["every_scenario"] = form["every_scenario"]
    return changes | {"procedures": form.getlist("procedures"), "robustness": "robustness" in form}
