"""What could be done, and what was: other catches, the measures that were simulated, and past decisions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.core.i18n import Text, _, ngettext
from app.core.tables import percent, show, sureness
from app.data.seasons import MONTHS
from app.methods.advice import decisions, options
from app.methods.advice.quota import rounded_tonnes, tonnes
from app.methods.advice.titles import spelled_out
from app.methods.assessment.results import AssessmentResult
from app.methods.documents import pdf
from app.methods.documents.dossier import Dossier, Tested
from app.methods.documents.pdf import Block, RichCell
from app.methods.mse.procedures import OWN
from app.methods.mse.results import Measure, Measures, Verdict
from app.methods.mse.verdict import own_advice

MOST_MEASURES = 6


def _shaded(chance: float) -> RichCell:
    return {"text": sureness(chance), "shade": min(int(10 * chance), 9)}


def catch_options(dossier: Dossier, *, ratios: bool = True) -> Iterator[Block]:
    """A biomass assessment's catch options, for the adopted year if there is one. `ratios` adds F and B against MSY."""
    outcome, tac = dossier.analysis.source.outcome, dossier.adopted.tac if dossier.adopted else None
    advice, offered = options.catch_options(outcome, year=dossier.year, tac=tac, interim_catch=dossier.interim_catch)
    first, target = advice.first_tac_year, advice.target_year
    years = sorted({first, (first + target) // 2, target})
    rows = []
    for option in offered:
        row, end = option.row, option.row.years.index(target)
        cells: list[RichCell] = [
            {"text": "; ".join(map(str, option.names)), "bold": option.chosen},
            {"text": tonnes(row.catch) if option.chosen else rounded_tonnes(row.catch), "bold": option.chosen},
        ]
        if ratios:
            cells += [show(row.f_over_fmsy.median[0], "ratio"), show(row.b_over_bmsy.median[end], "ratio")]
        rows.append(cells + [_shaded(row.p_green[row.years.index(year)]) for year in years])
    titles = [_("F/F_MSY in {year}", year=first), _("B/B_MSY in {year}", year=target)] if ratios else []
    titles = [_("Catch (t)"), *titles, *(_("Healthy in {year}", year=year) for year in years)]
    note: str = _(
        "Each row is one catch, kept every year. Healthy is the chance of being neither overfished nor under "
        "overfishing."
    )
    if not isinstance(outcome.result, AssessmentResult):
        note = pdf.joined([note, _("The target is {p} in {year}.", p=percent(advice.target_probability), year=target)])
    yield pdf.heading(_("Catch options from {year}", year=first))
    yield pdf.grid([(_("Option"), 2.6, True), *((title, 1.0, False) for title in titles)], rows, note)


def tested(dossier: Dossier, *, brief: bool) -> Iterator[Block]:
    """How the main measures did in simulation. Their own TACs are left out, so that the sheet holds one catch."""
    found = dossier.tested
    if found is None:
        if dossier.is_status and dossier.analysis.biomass:
            yield pdf.heading(_("The measures tested"))
            yield pdf.text(_("No rule, size limit or closed season has been tested on this stock yet."))
        return
    adopted = [dossier.adopted.procedure if dossier.adopted else None, dossier.rule.name if dossier.rule else None]
    verdict, names = found.verdict, _main_measures(found, adopted)
    rows: list[list[RichCell]] = []
    for name in names:
        figures = verdict.standing[name]
        title = pdf.shortened(str(spelled_out(found.procedures[name].title)), 140)
        rows.append(
            [
                {"text": title if name in title else f"{title} ({name})", "bold": name == verdict.recommended},
                _shaded(figures.pnof),
                _shaded(figures.p50),
                show(figures.pmsy, "percent"),
                _judged(name, verdict),
            ]
        )
    titles = (_("Years with no overfishing"), _("Years above half of B_MSY"), _("Mean catch against MSY"))
    columns = [(_("Measure"), 4.2, True), *((title, 1.25, False) for title in titles), (_("Objectives"), 1.4, True)]
    yield pdf.heading(_("The measures tested"))
    yield pdf.text(*_conclusion(found, brief=brief))
    origin = _(
        "From run {id}, which followed {total} measures for {years} years on {n:,} simulated stocks.",
        id=found.run_id,
        years=found.years,
        n=found.simulations,
        total=len(found.procedures),
    )
    yield pdf.grid(columns, rows, origin)
    if found.controls:
        yield from _controls(found.controls)


def _controls(found: Measures) -> Iterator[Block]:
    """The cut, and the size limit and the closed season that match it, against going on as today."""

    def row(name: Text, measure: Measure) -> list[RichCell]:
        ratios = (measure.spawners, measure.first_landings, measure.later_landings)
        return [name, *(_("{change:+z.0%}", change=ratio - 1) for ratio in ratios)]

    rows, notes = [row(_("{cut:.0%} less effort", cut=found.assumed.cut), found.cut)], []
    if found.size:
        rows.append(row(_("Minimum size of {size:g} cm", size=found.size.min_size), found.size))
    else:
        notes.append(_("No minimum size does as much."))
    if found.closure:
        months = [MONTHS[month] for month in found.closure.closed_months]
        rows.append(row(_("Also closed in {months}", months=months), found.closure))
    else:
        notes.append(_("No closed season does as much."))
    titles = (_("Spawners, long run"), _("Landings, first years"), _("Landings, long run"))
    question = _("What would do the same as a {cut:.0%} cut?", cut=found.assumed.cut)
    columns = [(question, 4.2, True), *((title, 1.7, False) for title in titles)]
    yield pdf.grid(columns, rows, pdf.joined([*notes, compliance(found), *found.notes]))


def compliance(found: Measures) -> Text:
    """How well the size limit and the closed season are taken to work."""
    given = found.assumed
    if not (given.discard_mortality or given.illegal_kept or given.displaced):
        return _("This assumes that the measures are obeyed, that released animals live, and that no effort moves.")
    return _(
        "This assumes that {discard_mortality:.0%} of released animals die, {illegal_kept:.0%} of small ones are kept, "
        "and {displaced:.0%} of the closed months' effort moves to open ones.",
        **given.model_dump(),
    )


def _judged(name: str, verdict: Verdict) -> RichCell:
    if name in verdict.needs:
        return {"text": _("Lacks data"), "colour": "uncertain"}
    return {"text": _("Met"), "colour": "green"} if name in verdict.met else {"text": _("Not met"), "colour": "red"}


def _main_measures(found: Tested, adopted: Sequence[str | None]) -> list[str]:
    """The adopted, the recommended, our advice and the manager's own; then the best that the stock's data can drive."""
    verdict = found.verdict
    fed = [name for name in (*verdict.met, *verdict.standing) if name not in verdict.needs]
    ranked = dict.fromkeys([*adopted, verdict.recommended, OWN, *found.own, *fed])
    return [name for name in ranked if name and name in found.procedures][:MOST_MEASURES]


def _conclusion(found: Tested, *, brief: bool) -> Iterator[Text]:
    verdict = found.verdict
    if found.stale:
        yield _("These tests used other data or settings than the stock now has.")
    yield _("The objectives are {objectives}.", objectives=[each.described() for each in verdict.objectives])
    if verdict.recommended:
        yield _("Of the measures that meet them and can be applied, {name} catches most.", name=verdict.recommended)
    else:
        yield _("No measure is recommended.")
    own, general = decisions.verdict_cautions(verdict, verdict.recommended)
    yield from own_advice(verdict)
    # One that quotes a procedure's own TAC would put a second catch on the sheet.
    shown = [each for each in own if "tac" not in each.values] if brief else [*own, *general]
    yield from shown
    if count := len(own) + len(general) - len(shown):
        yield ngettext(
            "The tests carry {n} caution, given in the technical report.",
            "The tests carry {n} cautions, given in the technical report.",
            count,
        )


def record(dossier: Dossier, years: int | None = None) -> Iterator[Block]:
    """Past advice, TAC and catch, and this year's quota."""
    if decided := [each for each in dossier.record if each.tac is not None]:
        found = decisions.record_table(decided[-years:] if years else decided)
        yield pdf.heading(found.title)
        yield from pdf.table(replace(found, note=pdf.joined([found.note, *dossier.quota])), titled=False)
