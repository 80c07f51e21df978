"""Which procedures meet the manager's objectives in every scenario, and which of them to choose.

It reads only finished results, so other objectives can be judged without simulating again.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from app.core.i18n import Text, _, ngettext
from app.methods.mse.procedures import OWN
from app.methods.mse.results import Evaluation, Stress, Verdict
from app.methods.mse.rules import Objective
from app.science.mse.metrics import frontier
from app.science.mse.objectives import Cases, acceptable, all_met, is_borderline, nearest, worst_case
from app.science.mse.results import CLOSE, Metric, Metrics
from app.science.rounding import three_digits


def _cases(found: Iterable[Evaluation], stress: Stress | None = None) -> Cases:
    """Each scenario, and both sizes of a stock that was resized."""
    outlooks = [outlook for each in found for outlook in each.outlooks()]
    return [(each.robustness[stress] if stress else each).performance for each in outlooks]


def lowest(found: Iterable[Evaluation], name: str, metric: Metric, stress: Stress | None = None) -> float:
    """A metric where it is worst."""
    return min(case[name][metric] for case in _cases(found, stress))


def standing(found: Sequence[Evaluation]) -> dict[str, Metrics]:
    """Every metric of every procedure where it is worst, safest first."""
    return worst_case(_cases(found))


def meets(
    found: Sequence[Evaluation], name: str, objectives: Sequence[Objective], stress: Stress | None = None
) -> bool:
    """Whether every objective is met everywhere."""
    return all_met((case[name] for case in _cases(found, stress)), objectives)


def own_advice(verdict: Verdict) -> list[Text]:
    """A warning if the usual assessment's advice was tried, and failed."""
    if OWN not in verdict.standing or OWN in verdict.met:
        return []
    return [_("Following Cardume's own recommended catch did not meet the objectives in these tests.")]


def judge(objectives: Sequence[Objective], scenarios: Mapping[str, Evaluation], failed: Sequence[str] = ()) -> Verdict:
    """Yield, like safety, is taken where it is lowest. References are not candidates."""
    found = list(scenarios.values())
    worst = standing(found)
    candidates = {name: worst[name] for name, each in found[0].procedures.items() if each.sets != "reference"}
    met = acceptable(candidates, objectives)
    unmonitored = {name: why for each in found for name, why in each.needs.items()}
    needs = {name: why for each in found for name, why in each.unavailable.items()} | unmonitored
    applicable = {name: each for name, each in candidates.items() if name not in needs}
    usable = [name for name in met if name in applicable]
    verdict = Verdict(
        objectives=list(objectives),
        standing=worst,
        frontier=frontier(applicable),
        met=met,
        sentences=[_who_meets(objectives, met, len(found))],
        needs=needs,
    )
    verdict.cautions = _cautions(scenarios, failed)

    if failed or any(check.verdict == "fail" for each in found for check in each.checks):
        verdict.sentences.insert(0, _("These results cannot be relied on, so no procedure is recommended."))
    elif usable:
        verdict.recommended = best = usable[0]
        tacs = [each.tac[best] for each in found if best in each.tac]
        verdict.tac = min(tacs, key=lambda tac: tac.median, default=None)
        verdict.sentences += _choice(best, worst[best].pmsy, found, outdone=best != met[0])
        verdict.cautions += _untried(best, found)
        if is_borderline(_cases(found), best, objectives):
            verdict.cautions.append(
                _(
                    "{name} meets an objective by less than twice the Monte Carlo error, so chance may decide.",
                    name=best,
                )
            )
    elif applicable:
        if met:
            verdict.sentences.append(_("But the stock's data cannot drive any of them."))
        verdict.sentences.append(
            _("{name} comes nearest. Tune a rule, or ask for less.", name=nearest(applicable, objectives))
        )
    verdict.sentences += own_advice(verdict)
    for why in dict.fromkeys(unmonitored[name] for name in met if name in unmonitored):
        names = [name for name in met if unmonitored.get(name) == why]
        verdict.cautions.append(_("Not recommended for this stock: {names}. {why}", names=names, why=why))
    if lacking := [name for name in met if name in needs and name not in unmonitored]:
        verdict.cautions.append(
            _("Today's data cannot give a TAC for {names}, so none of them is chosen.", names=lacking)
        )

    if tests := found[0].robustness:
        verdict.robust = [name for name in met if all(meets(found, name, objectives, test) for test in tests)]
        if met:
            verdict.sentences.append(_robustness(verdict.robust))
        if (name := verdict.recommended) and name not in verdict.robust:
            lost = [test.title for code, test in tests.items() if not meets(found, name, objectives, code)]
            verdict.cautions.insert(0, _("{name} misses an objective in these tests: {tests}.", name=name, tests=lost))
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


def _choice(name: str, share: float, found: Sequence[Evaluation], *, outdone: bool) -> list[Text]:
    best = {"name": name, "share": share}
    sentences = [
        _("Of those that the stock's data can drive, {name} gives the best yield, at {share:.0%} of MSY.", **best)
        if outdone
        else _("The best yield is that of {name}, at {share:.0%} of MSY.", **best)
    ]
    tacs = sorted(_rounded(each.tac[name].median) for each in found if name in each.tac)
    year = min(each.tac_year(name) for each in found)
    if found[0].procedures[name].sets == "effort":
        sentences.append(_("It limits effort, so it has no TAC."))
    elif tacs and not tacs[-1]:
        sentences.append(_("It closes the fishery in {year}, until the stock is seen to recover.", year=year))
    elif tacs and tacs[0] == tacs[-1]:
        sentences.append(_("Its TAC for {year} is {tac:,} t.", year=year, tac=tacs[0]))
    elif tacs:
        values = {"year": year, "low": tacs[0], "high": tacs[-1]}
        sentences.append(_("Its TAC for {year} is {low:,} t to {high:,} t, depending on the scenario.", **values))
    return sentences


def _untried(name: str, found: Sequence[Evaluation]) -> list[Text]:
    """Today's TAC rests on the assessment's productivity and the real index; the simulated one does not."""
    for each in found:
        tried = max(outlook.first_catch[name] for outlook in each.outlooks())
        if name in each.tac and each.tac[name].median > CLOSE * tried:
            caution = _(
                "On today's data {name} gives {tac:,} t, but it was tried with about {tried:,} t in the first year. "
                "The larger catch may be less safe than shown.",
                name=name,
                tac=_rounded(each.tac[name].median),
                tried=_rounded(tried),
            )
            return [caution]
    return []


def _rounded(tonnes: float) -> float:
    """Three significant digits, as in the tables."""
    rounded = three_digits(tonnes)
    return int(rounded) if rounded.is_integer() else rounded


def _robustness(robust: Sequence[str]) -> Text:
    if not robust:
        return _("No procedure meets the objectives in all three tests of robustness.")
    return _("The objectives also hold in all three tests of robustness for: {names}.", names=robust)


def _cautions(scenarios: Mapping[str, Evaluation], failed: Sequence[str]) -> list[Text]:
    cautions = [_("These scenarios failed: {names}.", names=failed)] if failed else []
    # Scenarios that share a fault share one caution.
    findings: dict[Text, list[Text]] = {}
    for name, each in scenarios.items():
        for check in each.checks:
            if check.verdict != "pass":
                named = _("Scenario “{name}”: {finding}", name=name, finding=check.finding)
                findings.setdefault(check.meaning, []).append(named if len(scenarios) > 1 else check.finding)
    return cautions + [reduce(_then, [*found, meaning]) for meaning, found in findings.items()]


def _then(first: Text, second: Text) -> Text:
    return _("{first} {second}", first=first, second=second)
