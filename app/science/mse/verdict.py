"""Which procedures meet the manager's objectives in every scenario, and which of them to choose.

It reads only finished results, so other objectives can be judged without simulating again.
"""

from collections.abc import Mapping, Sequence
from statistics import fmean

from app.i18n import Text, _, ngettext
from app.science.mse.results import Evaluation, Performance, Verdict
from app.science.mse.rules import Objective


def meets(performance: Performance, objectives: Sequence[Objective]) -> bool:
    """Whether every objective is met."""
    return all(each.is_met(performance[each.metric]) for each in objectives)


def judge(objectives: Sequence[Objective], scenarios: Mapping[str, Evaluation], failed: Sequence[str] = ()) -> Verdict:
    """The best yield is the highest mean `pmsy` over scenarios. References are not candidates."""
    found = list(scenarios.values())
    candidates = [name for name, each in found[0].procedures.items() if each.sets != "reference"]
    yields = {name: fmean(each.performance[name].pmsy for each in found) for name in candidates}
    met = [name for name in candidates if all(meets(each.performance[name], objectives) for each in found)]
    met.sort(key=lambda name: -yields[name])
    usable = [name for name in met if not any(name in each.unavailable for each in found)]
    verdict = Verdict(objectives=list(objectives), met=met, sentences=[_who_meets(objectives, met, len(found))])
    verdict.cautions = _cautions(scenarios, failed)

    if failed or any(check.verdict == "fail" for each in found for check in each.checks):
        verdict.sentences.insert(0, _("These results cannot be relied on, so no procedure is recommended."))
    elif usable:
        verdict.recommended = best = usable[0]
        tacs = [each.tac[best] for each in found if best in each.tac]
        verdict.tac = min(tacs, key=lambda tac: tac.median, default=None)
        verdict.sentences += _choice(best, yields[best], found)
        if _is_borderline(best, objectives, found):
            verdict.cautions.append(
                _(
                    "{name} meets an objective by less than twice the Monte Carlo error, so chance may decide.",
                    name=best,
                )
            )
    elif not met and candidates:
        nearest = max(candidates, key=lambda name: _margin(name, objectives, found))
        verdict.sentences.append(_("{name} comes nearest. Tune a rule, or ask for less.", name=nearest))
    if lacking := [name for name in met if name not in usable]:
        verdict.cautions.append(
            _("Today's data cannot give a TAC for {names}, so none of them is chosen.", names=lacking)
        )

    if tests := [test.performance for each in found for test in each.robustness.values()]:
        verdict.robust = [name for name in met if all(meets(test[name], objectives) for test in tests)]
        if met:
            verdict.sentences.append(_robustness(verdict.robust))
    return verdict


def _who_meets(objectives: Sequence[Objective], met: Sequence[str], scenarios: int) -> Text:
    values = {"objectives": [each.described() for each in objectives], "names": met, "count": scenarios}
    if scenarios == 1:
        if not met:
            return _("No procedure gives {objectives}.", **values)
        return ngettext(
            "Only {names} gives {objectives}.", "{n} procedures give {objectives}: {names}.", len(met), **values
        )
    if not met:
        return _("No procedure gives {objectives} in all {count} catch scenarios.", **values)
    return ngettext(
        "Only {names} gives {objectives} in all {count} catch scenarios.",
        "{n} procedures give {objectives} in all {count} catch scenarios: {names}.",
        len(met),
        **values,
    )


def _choice(name: str, share: float, found: Sequence[Evaluation]) -> list[Text]:
    sentences = [_("The best yield is that of {name}, at {share:.0%} of MSY.", name=name, share=share)]
    tacs = sorted(_rounded(each.tac[name].median) for each in found if name in each.tac)
    year = min(each.years[0] for each in found)
    if found[0].procedures[name].sets == "effort":
        sentences.append(_("It limits effort, so it has no TAC."))
    elif tacs and tacs[0] == tacs[-1]:
        sentences.append(_("Its TAC for {year} is {tac:,} t.", year=year, tac=tacs[0]))
    elif tacs:
        values = {"year": year, "low": tacs[0], "high": tacs[-1]}
        sentences.append(_("Its TAC for {year} is {low:,} t to {high:,} t, depending on the scenario.", **values))
    return sentences


def _rounded(tonnes: float) -> float:
    """Three significant digits, as in the tables."""
    rounded = float(f"{tonnes:.3g}")
    return int(rounded) if rounded.is_integer() else rounded


def _margin(name: str, objectives: Sequence[Objective], found: Sequence[Evaluation]) -> float:
    return min(each.performance[name][goal.metric] - goal.at_least for each in found for goal in objectives)


def _is_borderline(name: str, objectives: Sequence[Objective], found: Sequence[Evaluation]) -> bool:
    own = [each.performance[name] for each in found]
    return any(
        each[goal.metric] - goal.at_least < 2 * each.mc_error[goal.metric] for each in own for goal in objectives
    )


def _robustness(robust: Sequence[str]) -> Text:
    if not robust:
        return _("No procedure meets the objectives in all three tests of robustness.")
    return _("The objectives also hold in all three tests of robustness for: {names}.", names=robust)


def _cautions(scenarios: Mapping[str, Evaluation], failed: Sequence[str]) -> list[Text]:
    cautions = [_("These scenarios failed: {names}.", names=failed)] if failed else []
    for name, each in scenarios.items():
        for check in each.checks:
            if check.verdict != "pass":
                text = _("{first} {second}", first=check.finding, second=check.meaning)
                cautions.append(_("{step}: {fault}", step=name, fault=text) if len(scenarios) > 1 else text)
    return cautions
