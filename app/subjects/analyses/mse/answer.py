"""An evaluation's verdict in a manager's words. The table below it names every procedure."""

from dataclasses import dataclass

from app.core.i18n import Text, _, ngettext
from app.methods.advice.decisions import is_unsound, verdict_cautions
from app.methods.advice.titles import spelled_out
from app.methods.mse.results import Verdict
from app.methods.mse.verdict import own_advice
from app.science.mse.objectives import nearest
from app.subjects.analyses.mse.service import Evaluated


@dataclass(frozen=True)
class Answer:
    """`warnings` bear on the choice and are always shown; `cautions` are about the simulations."""

    sentences: list[Text]
    warnings: list[Text]
    cautions: list[Text]
    # The procedure whose projections are drawn first.
    shown: str
    sound: bool = True


def answer(found: Evaluated, verdict: Verdict) -> Answer:
    """What the recommended procedure does and why it was chosen, or why there is none."""
    own, general = verdict_cautions(verdict, verdict.recommended)
    procedures, objectives = found.first.procedures, [each.described() for each in verdict.objectives]
    if best := verdict.recommended:
        why = _(
            "In the tests it gives {objectives}. Of the procedures that do so on this stock's data, it catches most.",
            objectives=objectives,
        )
        return Answer([why, *_terms(found, verdict, best)], [*own, *own_advice(verdict)], general, best)
    if found.failures or is_unsound(found.scenarios.values()):
        said = _("These results cannot be relied on, so no procedure is recommended.")
        return Answer([said], [], general, next(iter(verdict.standing)), sound=False)
    usable = {
        name: figures
        for name, figures in verdict.standing.items()
        if name not in verdict.needs and procedures[name].sets != "reference"
    }
    sentences = [_("None of those that this stock's data can drive gives {objectives}.", objectives=objectives)]
    shown = nearest(usable, verdict.objectives) if usable else next(iter(verdict.standing))
    if usable:
        sentences.append(_("The nearest is {name}: {title}.", name=shown, title=spelled_out(procedures[shown].title)))
    return Answer(sentences, own_advice(verdict), general, shown)


def _terms(found: Evaluated, verdict: Verdict, name: str) -> list[Text]:
    procedure = found.first.procedures[name]
    if procedure.sets == "effort":
        said = [_("It limits effort, so it has no TAC.")]
    else:
        interval = procedure.interval or found.first.interval
        said = [
            ngettext(
                "It was tested with a new TAC every year.", "It was tested with a new TAC every {n} years.", interval
            )
        ]
    if verdict.tac and not verdict.tac.median:
        year = found.first.tac_year(name)
        said.append(_("It closes the fishery in {year}, until the stock is seen to recover.", year=year))
    if name in (verdict.robust or ()):
        said.append(_("It also passes all three tests of robustness."))
    return said
