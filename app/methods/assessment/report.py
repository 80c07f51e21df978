"""The usual assessment in sentences and tables."""

from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table, percent, sureness
from app.data.catches import year_ranges
from app.methods.assessment.results import Answer, AssessmentResult, Trust
from app.methods.biomass import report as shared
from app.methods.results import Headline
from app.science.assessment.advice import AssessmentAdvice
from app.science.rounding import three_digits

TRUST: dict[Trust, Text] = {
    "good": _("The evidence is good: a long survey, and nothing against it."),
    "fair": _("The evidence is fair."),
    "poor": _("The evidence is poor."),
}
KINDS = {"catch": _("Catch"), "survey": _("Survey"), "cpue": _("CPUE"), "sizes": _("Sizes")}


def status_label(result: AssessmentResult) -> Text:
    """For lists."""
    verdict = result.answer.verdict
    if verdict == "uncertain" and result.answer.overfished:
        return _("Overfished ({p}), fishing uncertain", p=sureness(result.status.p_overfished))
    if verdict == "uncertain" and result.answer.overfishing:
        return _("Overfishing ({p}), stock size uncertain", p=sureness(result.status.p_overfishing))
    if verdict == "uncertain":
        return _("Uncertain")
    return _("{status} ({p})", status=shared.QUADRANTS[verdict], p=sureness(result.status.probabilities[verdict]))


def status_sentence(result: AssessmentResult) -> Text:
    """Each half of the status with its probability. A half that is known is given even if the other is not."""
    p, q = result.status.p_overfished, result.status.p_overfishing
    size = {
        True: _("Probably overfished ({p})", p=sureness(p)),
        False: _("Probably not overfished ({p})", p=sureness(1 - p)),
        None: _("It is uncertain whether the stock is overfished ({p} that it is)", p=percent(p)),
    }[result.answer.overfished]
    fishing = {
        True: _("Overfishing is probably under way ({p})", p=sureness(q)),
        False: _("There is probably no overfishing ({p})", p=sureness(1 - q)),
        None: _("It is uncertain whether there is overfishing ({p} that there is)", p=percent(q)),
    }[result.answer.overfishing]
    return _("{size}. {fishing}.", size=size, fishing=fishing)


@shared.advice_sentences.register
def advice_sentences(advice: AssessmentAdvice) -> list[Text]:
    """The one recommended catch, the phased way to it, and the years since the data."""
    first = _(
        "The recommended catch for {year} is {catch:,.12g} t. The risk that this is overfishing is {p}.",
        year=advice.first_tac_year,
        catch=advice.recommended_catch,
        p=percent(advice.p_overfishing),
    )
    return [first, *_provisos(advice)]


@shared.other_rules.register
def _no_other_rules(_advice: AssessmentAdvice) -> list[Text]:
    return []


@shared.provisos.register
def _provisos(advice: AssessmentAdvice) -> list[Text]:
    said = shared.alternative(advice)
    if advice.phases:
        steps = [_("{catch:,.12g} t in {year}", catch=each.catch, year=each.year) for each in advice.phases]
        risk = percent(advice.phases[0].p_overfishing)
        said.append(_("The cut can be phased: {steps}. That raises the first year's risk to {p}.", steps=steps, p=risk))
    if advice.interim_years:
        between = _(
            "This assumes {catch:,.12g} t a year in {years}. By {year}, the stock could be {low:.2f} to {high:.2f} "
            "times the size that gives the largest lasting catch.",
            catch=three_digits(advice.interim_catch),
            years=year_ranges(advice.interim_years),
            year=advice.first_tac_year,
            low=advice.b_over_bmsy.lower,
            high=advice.b_over_bmsy.upper,
        )
        said.append(between)
    return said


def headline(result: AssessmentResult) -> Headline | None:
    """None for a run that did not converge."""
    own = {"colour": result.answer.verdict, "label": status_label(result), "sentence": status_sentence(result)}
    found = shared.headline(result)
    return found and found.model_copy(update=own)


def sentences(result: AssessmentResult) -> list[Text]:
    """The status, the advice, the trust, then every caution."""
    if not result.diagnostics.converged:
        return shared.sentences(result)
    first = [status_sentence(result), *advice_sentences(result.advice), TRUST[result.answer.trust]]
    return [*first, *result.diagnostics.warnings, *result.notes]


def tables(result: AssessmentResult) -> list[Table]:
    """The shared tables, with this method's one catch in place of the other rules', and the answer's own."""
    found = shared.tables(result)
    if not result.diagnostics.converged:
        return found
    own = [_advice_table(result.advice), *answer_tables(result.answer)]
    return [each for table in found for each in (own if table.name == "advice" else [table])]


def _advice_table(advice: AssessmentAdvice) -> Table:
    rows: list[list[Cell]] = [
        [_("Recommended catch"), advice.first_tac_year, advice.recommended_catch, advice.p_overfishing],
    ]
    if own := advice.adopted:
        rows.append([shared.OWN_CATCH, advice.first_tac_year, own.own_catch, own.own_p_overfishing])
    rows += [[_("Phased instead"), each.year, each.catch, each.p_overfishing] for each in advice.phases]
    columns = [Column(_("Rule"), "text"), Column(_("Year"), "year"), Column(_("Catch"), unit="t")]
    return Table("advice", _("Catch advice"), [*columns, Column(_("Risk of overfishing"), "percent")], rows)


def answer_tables(answer: Answer) -> list[Table]:
    """The evidence, the open questions and the further data."""
    evidence = Table(
        "evidence",
        _("The evidence"),
        [Column(title, "text") for title in (_("Series"), _("Kind"), _("Years"), _("Finding"))],
        [
            [each.title or each.name, KINDS[each.kind], year_ranges(each.years), each.finding]
            for each in answer.evidence
        ],
    )
    questions = Table(
        "assumptions",
        _("What your answers would change"),
        [
            *(Column(title, "text") for title in (_("Question"), _("Answer"))),
            Column(_("Recommended catch"), unit="t"),
            Column(_("P(overfished)"), "percent"),
        ],
        [
            [each.question if number == 0 else "", option.label, option.recommended_catch, option.p_overfished]
            for each in answer.assumptions
            for number, option in enumerate(each.options)
        ],
        _("These are close estimates. Give an answer and run again for the exact figures."),
    )
    wishes = [[each.text] for each in answer.further_data]
    further = Table("further_data", _("What would make us surer"), [Column(_("Data"), "text")], wishes)
    return [table for table in (evidence, questions, further) if table.rows]
