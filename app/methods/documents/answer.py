"""What both documents open with: how much may be caught, how the stock is, and how far to trust that."""

from collections.abc import Iterator

from app.core.i18n import Text, _, ngettext
from app.core.tables import Style, show, significant
from app.data.catches import year_ranges
from app.methods.advice import decisions
from app.methods.advice.quota import rounded_tonnes, tonnes
from app.methods.advice.quota_charts import advice_record
from app.methods.advice.rule_report import RuleStanding
from app.methods.advice.years import advice_sentences, age_caution, old_status
from app.methods.assessment import track_record
from app.methods.assessment.report import KINDS, TRUST
from app.methods.assessment.results import Answer, AssessmentResult
from app.methods.biomass import charts as biomass
from app.methods.biomass import kobe
from app.methods.biomass.result import BiomassResult
from app.methods.charts.theme import Chart
from app.methods.documents import pdf
from app.methods.documents.dossier import Adopted, Analysis, Dossier, Tested, checklist
from app.methods.documents.pdf import Block
from app.methods.mse.verdict import own_advice
from app.science.results import Estimate


def verdict(dossier: Dossier) -> Iterator[Block]:
    """The catch, the status, the trust and the figures, in that order."""
    yield from advice(dossier)
    yield from status(dossier)
    yield from trust(dossier)
    if result := dossier.analysis.biomass:
        yield from figures(result)


def advice(dossier: Dossier) -> Iterator[Block]:
    """The one catch, or why there is none, and what to beware of."""
    analysis, cautions = dossier.analysis, list(dossier.cautions)
    if dossier.adopted:
        yield _decision(dossier.adopted)
    elif result := analysis.biomass:
        given, age = dossier.advice(result), age_caution(result, dossier.due) if dossier.due else None
        if age and given.first_tac_year < dossier.made_on.year:
            then = {"year": given.first_tac_year, "catch": given.limit}
            yield pdf.answer(age, _("For {year}, the recommended catch would have been {catch:,.12g} t.", **then))
        else:
            first, *rest = advice_sentences(given)
            yield pdf.answer(first, pdf.joined(rest))
            cautions = [age, *cautions] if age else cautions
    elif not analysis.headline and (said := remarks(analysis)):
        yield pdf.answer(said[0], colour="red" if isinstance(analysis.result, BiomassResult) else None)
    if rule := dossier.rule:
        yield from _rule(rule)
    elif isinstance(analysis.result, AssessmentResult) and _failed_its_test(dossier.tested):
        cautions.append(_("In simulation, the recommended catch missed the objectives. See “The measures tested”."))
    if failed := sum(check.verdict == "fail" for check in dossier.checks):
        words = ngettext(
            "Use with caution: {n} quality check fails.", "Use with caution: {n} quality checks fail.", failed
        )
        cautions.insert(0, words)
    if cautions:
        yield pdf.caution(*cautions)


def _failed_its_test(tested: Tested | None) -> bool:
    return bool(tested and not tested.stale and own_advice(tested.verdict))


def _rule(rule: RuleStanding) -> Iterator[Block]:
    named = _("The rule in force is {name}: {title}.", name=rule.name, title=pdf.shortened(str(rule.title), 200))
    yield pdf.text(named, *rule.sentences)
    if rule.warnings:
        yield pdf.caution(*rule.warnings)
    if rule.exceptional:
        warned = _("Exceptional circumstances: review the rule before its TAC is used.")
        yield pdf.caution(warned, *(flag.text for flag in rule.flags))


def _decision(adopted: Adopted) -> Block:
    day = pdf.day(adopted.adopted_on)
    values = {"id": adopted.id, "day": day, "run": adopted.run_id}
    record = [_("Advice number {id}, adopted on {day} from run {run}.", **values)]
    if adopted.decided_by:
        record.append(_("Decided by {person}.", person=pdf.shortened(adopted.decided_by, 200)))
    if adopted.note:
        record.append(_("Note: {note}", note=pdf.shortened(adopted.note, 500)))
    return pdf.answer(
        _("The adopted TAC for {year} is {tac} t", year=adopted.season, tac=tonnes(adopted.tac)),
        pdf.joined([*adopted.basis.sentences, *adopted.basis.cautions]),
        quoted=[pdf.joined(record)],
    )


def status(dossier: Dossier) -> Iterator[Block]:
    """The status in a sentence. A method that gives no catch adds its own findings."""
    analysis, headline = dossier.analysis, dossier.analysis.headline
    if headline:
        yield pdf.heading(_("Status in {year}", year=headline.year))
        has_limit = analysis.biomass or dossier.adopted
        limitless = "" if has_limit else _("This analysis gives the stock's status, but no catch limit.")
        old = old_status(headline.year, dossier.due) if dossier.due and not analysis.biomass else None
        yield pdf.answer(headline.sentence, limitless, old or "", colour=headline.colour)
    # With neither a status nor a decision, the first sentence has taken the place of the advice.
    if not analysis.biomass and (said := remarks(analysis)[0 if headline or dossier.adopted else 1 :]):
        yield pdf.bullets(said)


def figures(result: BiomassResult) -> Iterator[Block]:
    """The main estimates, and what they mean."""

    def interval(estimate: Estimate, style: Style) -> Text:
        return _("95%: {lower} to {upper}", lower=show(estimate.lower, style), upper=show(estimate.upper, style))

    b, f, msy = result.estimates.b_over_bmsy, result.estimates.f_over_fmsy, result.estimates.msy
    against = _("{ratio:.2f} times MSY", ratio=result.series.catch[-1] / msy.median)
    yield pdf.heading(_("The figures behind the answer"))
    yield pdf.stats(
        [
            (_("Biomass, B/B_MSY"), show(b.median, "ratio"), interval(b, "ratio")),
            (_("Fishing, F/F_MSY"), show(f.median, "ratio"), interval(f, "ratio")),
            (_("MSY"), f"{significant(msy.median)} t", interval(msy, "number")),
            (_("Catch in {year}", year=result.status.year), f"{rounded_tonnes(result.series.catch[-1])} t", against),
        ]
    )
    key = _(
        "MSY is the largest catch that a healthy stock can give year after year. A biomass under 1 is overfished: too "
        "small to give that catch. Fishing over 1 is overfishing: too heavy to keep it."
    )
    yield pdf.text(key, small=True)


def trust(dossier: Dossier) -> Iterator[Block]:
    """The strength of the evidence, the record on real stocks, and the checks that did not pass."""
    analysis, answer, checks = dossier.analysis, _answer(dossier.analysis), dossier.checks
    found = {str(check.finding) for check in checks}
    said = [each for each in remarks(analysis) if str(each) not in found] if analysis.biomass else []
    if not (analysis.headline or checks):
        return
    yield pdf.heading(_("Can it be trusted?"))
    if answer:
        yield pdf.text(TRUST[answer.trust], bold=True)
        yield pdf.text(track_record.sentence_for(analysis.result))
        yield from [pdf.caution(*(each.text for each in answer.cautions))] if answer.cautions else []
        columns = [(_("The evidence"), 3.0, True), (_("Years"), 1.2, True), (_("Finding"), 5.0, True)]
        rows = [
            [
                KINDS[each.kind]
                if each.name.casefold() == each.kind
                else f"{KINDS[each.kind]}: {pdf.shortened(str(each.title or each.name), 60)}",
                year_ranges(each.years),
                each.finding,
            ]
            for each in answer.evidence
        ]
        yield pdf.grid(columns, rows)
    elif analysis.method.rests_on_priors:
        yield pdf.text(_("The status mostly repeats what was assumed."), bold=True)
    elif analysis.headline and not analysis.biomass:
        yield pdf.text(_("This rests on one kind of data, and Cardume's record on real stocks does not cover it."))
    if doubtful := [check for check in checks if check.verdict != "pass"]:
        yield checklist(doubtful)
    passed = _("{passed} of {total} checks pass.", passed=len(checks) - len(doubtful), total=len(checks))
    yield from [pdf.text(passed if checks else "", *said, small=True)] if checks or said else []


def _answer(analysis: Analysis) -> Answer | None:
    return analysis.result.answer if analysis.headline and isinstance(analysis.result, AssessmentResult) else None


def remarks(analysis: Analysis) -> list[Text]:
    """The method's sentences, less the status, the advice, the trust and the cautions, which have their own places."""
    headline, result = analysis.headline, analysis.biomass
    shown = [*([headline.sentence] if headline else []), *(advice_sentences(result.advice) if result else [])]
    if answer := _answer(analysis):
        shown += [TRUST[answer.trust], *(each.text for each in answer.cautions)]
    return [each for each in analysis.method.sentences(analysis.result) if str(each) not in map(str, shown)]


def main_charts(dossier: Dossier) -> list[Chart]:
    """The charts of the status, the most telling first."""
    result = dossier.analysis.biomass
    if isinstance(dossier.analysis.result, BiomassResult) and not result:
        return []
    if result is None:
        return list(dossier.analysis.charts)
    # The bars are the catches that were assessed, which may be a scenario's, and then those reported since.
    years = {each.year: each for each in dossier.record if each.year > result.status.year or each.tac is not None}
    assessed = dict(zip(result.series.year, result.series.catch, strict=True))
    for year, each in decisions.catch_record(assessed, ()).items():
        years[year] = years.get(year, each).model_copy(update={"catch": each.catch, "complete": True})
    catches = advice_record([years[year] for year in sorted(years)])
    size, fishing = (biomass.ratio_band(result, ratio) for ratio in ("b_over_bmsy", "f_over_fmsy"))
    return [catches, size, kobe.kobe(result), fishing]
