"""The terms of a rule, from the run that tried it."""

from collections.abc import Mapping
from typing import Any

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import CatchChoice
from app.data.observations import Observations
from app.methods.advice import decisions
from app.methods.advice.circumstances import Ranges
from app.methods.advice.rules import Terms
from app.methods.base import Source
from app.methods.mse import assessment, tac
from app.methods.mse.own_data import followed_index
from app.methods.mse.results import MseResult, TacResult
from app.methods.mse.rules import chosen
from app.methods.mse.study import StudyResult

MAX_INTERVAL = 10


def terms_of(
    run: Source,
    name: str,
    data: Observations,
    catches: Mapping[str, Any],
    *,
    interval: int | None = None,
    conditioned_on: Source | None = None,
) -> Terms:
    """One procedure of a `tac`, `mse` or `mse-study` run. `catches` are the settings of the stock's assessment."""
    result = run.outcome.result
    offered = decisions.procedures(result)
    if not offered:
        raise InputError(_("This run has no procedures. Evaluate the strategies, and adopt one of those."))
    if name not in offered:
        raise InputError(_("Choose one of this run's procedures: {names}.", names=list(offered)))
    tried = [] if isinstance(result, TacResult) else decisions.evaluations(result)
    if isinstance(result, MseResult | StudyResult) and name in result.verdict.needs:
        raise InputError(_("This stock's data cannot drive {name}. {why}", name=name, why=result.verdict.needs[name]))
    simulated = getattr(run.settings, "mse", run.settings)
    if tried and simulated.life_history is None:
        # An age-structured assessment gave it.
        simulated = simulated.model_copy(update={"life_history": tried[0].operating_model.life_history})
    settings = tac.settings_for(simulated) if tried else run.settings
    rules = [
        each.model_copy(update={"tune": False})
        for each in (tried[0].rules if tried else settings.rules)
        if each.name == name
    ]
    procedure = chosen([] if rules else [name], rules)[name]
    # A depletion that was given holds for one year only.
    kept = settings.model_dump(mode="json", exclude_defaults=True, exclude={"depletion"})
    if not (settings.catch_series or settings.catch_scenario):
        kept = {key: value for key, value in catches.items() if key in CatchChoice.model_fields} | kept
    kept |= {
        "procedures": [rules[0].base if rules else name],
        "rules": [each.model_dump(mode="json") for each in rules],
    }
    index = settings.index_series or (next(iter(data.index)) if len(data.index) == 1 else None)
    if tried and conditioned_on:
        index = followed_index(simulated, assessment.read(conditioned_on)) or index
    kept["index_series"] = index
    # As in the simulation, "the recent catch" and the index's target stay those of the years before the rule.
    if isinstance(result, TacResult):
        kept["base_year"] = settings.base_year or result.year - 1
    elif real := [each.history.year[-1] for each in tried if each.history.real_catch]:
        kept["base_year"] = min(real)
    tested = procedure.interval or (tried[0].interval if tried else None)
    warnings, cautions = decisions.procedure_cautions(result, name)
    terms = Terms(
        name=name,
        title=offered[name].title,
        interval=interval or min(tested or 1, MAX_INTERVAL),
        sets_tac=procedure.sets == "tac",
        warnings=warnings,
        cautions=cautions,
        needs_assessment=procedure.needs_assessment,
        follows_index=procedure.ices_rule is not None,
        settings=kept,
        seed=run.seed,
        ranges=Ranges.of(tried, name),
    )
    if tested and tested != terms.interval:
        differs = _(
            "Years between updates: {interval} as adopted, but {tested} as tested. "
            "The test does not show that to be safe.",
            tested=tested,
            interval=terms.interval,
        )
        terms.warnings.append(differs)
    terms.cautions += _departures(terms, len(tried))
    return terms


def _departures(terms: Terms, scenarios: int) -> list[Text]:
    """Where the rule's use differs from its trial."""
    said = []
    if scenarios > 1:
        said.append(
            _("It was tested in {n} catch scenarios, and is applied to the catches of the status.", n=scenarios)
        )
    if terms.ranges is None:
        said.append(_("This run has no simulated range for the stock, so unusual data will not be flagged."))
    return said
