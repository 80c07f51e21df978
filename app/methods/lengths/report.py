"""A status from lengths in sentences and tables."""

from collections.abc import Sequence

from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table, percent, show, sureness
from app.methods.lengths.results import LengthsResult, SizeEffect, SizeRow
from app.methods.results import Headline
from app.science.lengths.indicators import THRESHOLDS

# Each indicator's name, the property that it stands for, and what it compares.
INDICATORS: dict[str, tuple[str, Text, Text]] = {
    "lc_over_lmat": ("Lc/Lmat", _("The young are spared"), _("The length at first capture, over that at maturity.")),
    "l25_over_lmat": (
        "L25/Lmat",
        _("The young are spared"),
        _("The length that a quarter of the catch is under, over that at maturity."),
    ),
    "lmax5_over_linf": ("Lmax5%/L∞", _("Large animals remain"), _("The mean length of the largest 5%, over L∞.")),
    "pmega": (
        "Pmega",
        _("Large animals remain"),
        _("The share of the catch that is 10% or more over the best length."),
    ),
    "lmean_over_lopt": (
        "Lmean/Lopt",
        _("Best yield"),
        _("The mean length, over the length at which a year class weighs most."),
    ),
    "lmean_over_lfem": (
        "Lmean/LF=M",
        _("Fishing is moderate"),
        _("The mean length, over that expected if fishing equalled natural mortality."),
    ),
}


def bound(name: str) -> str:
    """An indicator's good side."""
    return f"{'≥' if name == 'lmean_over_lfem' else '>'} {show(THRESHOLDS[name], 'ratio')}"


def headline(result: LengthsResult) -> Headline:
    """The status in words. SPR is no biomass, so it has no tonnes and no place on a Kobe plot."""
    status = result.status
    chance = {"red": status.p_below_limit, "yellow": status.p_below_target}.get(
        status.colour, 1 - status.p_below_target
    )
    values = {"p": sureness(chance), "limit": status.limit, "target": status.target}
    label, verdict = {
        "red": (
            _("Spawning potential under its limit ({p})", **values),
            _("Fishing is probably far too heavy ({p})", **values),
        ),
        "yellow": (
            _("Spawning potential under its target ({p})", **values),
            _("Fishing is probably too heavy ({p})", **values),
        ),
        "green": (
            _("Spawning potential above its target ({p})", **values),
            _("Fishing probably leaves enough spawners ({p})", **values),
        ),
    }.get(status.colour, (_("Uncertain"), _("It is uncertain whether fishing leaves enough spawners")))
    return Headline(
        year=status.year,
        colour=status.colour,
        label=label,
        sentence=_(
            "{verdict}. The spawning potential in {year} was about {spr} of that with no fishing; the target is "
            "{target:.0%} and the limit {limit:.0%}.",
            verdict=verdict,
            year=status.year,
            spr=percent(status.spr.median),
            **values,
        ),
        trend={year: each.spr.median / status.target for year, each in result.by_year.items()},
        trend_label=_("Spawning potential over its target ({target:.0%})", target=status.target),
    )


def way_forward(result: LengthsResult) -> Text:
    """The change in effort that would meet the target."""
    status = result.status
    fit = result.by_year[status.year].fit
    if status.colour in ("red", "yellow") and fit.f_over_m > status.f_over_m_at_target:
        cut = percent(1 - status.f_over_m_at_target / fit.f_over_m)
        return _(
            "With the same gear, the target needs about {cut} less fishing effort. Lengths give no tonnes.", cut=cut
        )
    return _("Lengths give no tonnes. A catch limit needs the catches by year.")


def size_sentence(effect: SizeEffect, now: float) -> Text:
    """What one minimum size would do."""
    return _(
        "A minimum size of {size:.4g} cm would take the spawning potential from {now} to {then}, and cost {loss} of "
        "the landings at first.",
        size=effect.legal_size,
        now=percent(now),
        then=percent(effect.spr.median),
        loss=percent(effect.first_loss.median),
    )


def assumptions(result: LengthsResult) -> list[Text]:
    """What the answer takes as given."""
    given = result.assumed
    return [
        _("Recruitment and fishing have been steady for a generation, and the samples stand for the whole catch."),
        _("The gear keeps catching the largest animals. If it misses them, the stock looks worse than it is."),
        _(
            "L∞ is {linf:.3g} cm, M/K is {mk:.2f} and half are mature at {l50:.3g} cm. The intervals allow for errors "
            "of {a:.0%}, {b:.0%} and {c:.0%} in these.",
            **given.model_dump(include={"linf", "mk", "l50"}),
            a=given.linf_doubt,
            b=given.mk_doubt,
            c=given.l50_doubt,
        ),
    ]


def sentences(result: LengthsResult) -> list[Text]:
    """The status, what would improve it, then every warning and note."""
    sized = [size_sentence(result.minimum_size, result.status.spr.median)] if result.minimum_size else []
    return [headline(result).sentence, way_forward(result), *sized, *result.warnings, *result.notes]


def tables(result: LengthsResult) -> list[Table]:
    """The estimates, the lights and the minimum sizes, then the fits in full."""
    counted = [_counts(result)] if result.lengths else []
    return [_estimates(result), _lights(result), size_table(result.minimum_sizes), _fits(result), *counted]


def _estimates(result: LengthsResult) -> Table:
    shares = _("SPR"), _("Lower 95%"), _("Upper 95%"), _("P(under the target)")
    columns = [Column(_("Year"), "year"), Column(_("Animals"), "integer"), *(Column(t, "percent") for t in shares)]
    columns += [Column("F/M", "ratio"), Column(_("Length at 50% retained"), unit="cm")]
    rows: list[list[Cell]] = [
        [year, each.animals, *dict(each.spr).values(), each.p_below_target, each.f_over_m.median, each.sl50.median]
        for year, each in result.by_year.items()
    ]
    return Table("spr", _("Spawning potential by year"), columns, rows, _("With the doubt about the life history."))


def _lights(result: LengthsResult) -> Table:
    columns = [Column(_("Year"), "year"), *(Column(f"{INDICATORS[n][0]} {bound(n)}", "ratio") for n in INDICATORS)]
    rows: list[list[Cell]] = [
        [year, *(getattr(each.indicators, name) for name in INDICATORS), sum(each.indicators.good.values())]
        for year, each in result.by_year.items()
    ]
    return Table("indicators", _("ICES's length indicators"), [*columns, Column(_("Good, of six"), "integer")], rows)


def size_table(sizes: Sequence[SizeRow]) -> Table:
    """Each minimum size at the given biology."""
    shares = _("SPR"), _("Landings lost at first"), _("Yield per recruit, of today's"), _("Long-term yield")
    columns = [Column(_("Minimum size"), unit="cm"), *(Column(title, "percent") for title in shares)]
    rows: list[list[Cell]] = [[each.legal_size or None, *list(dict(each).values())[1:]] for each in sizes]
    note = _(
        "At today's effort. The long-term yield is a share of the most that any effort gives with no minimum size."
    )
    return Table("minimum_sizes", _("What a minimum size would buy"), columns, rows, note)


def _fits(result: LengthsResult) -> Table:
    names = {"sl50": "SL50", "sl95": "SL95", "f_over_m": "F/M", "spr": _("SPR")}
    columns = [Column(_("Year"), "year")]
    for name, title in names.items():
        unit = "cm" if name.startswith("sl") else ""
        columns += [Column(title, unit=unit), Column(_("SE of {name}", name=title), unit=unit)]
    rows: list[list[Cell]] = [
        [
            year,
            *(getattr(part, name, None) for name in names for part in (each.fit, each.fit.se)),
            each.fit.smoothed.spr,
        ]
        for year, each in result.by_year.items()
    ]
    title = _("The fits at the given life history")
    note = _("As the LBSPR package gives them. Its SPR is a little too high where the classes are wide.")
    return Table("fits", title, [*columns, Column(_("Smoothed SPR"))], rows, note, detail=True)


def _counts(result: LengthsResult) -> Table:
    columns = [Column(_("Year"), "year"), Column(_("Length"), unit="cm"), Column(_("Animals")), Column(_("Fitted"))]
    rows: list[list[Cell]] = [
        [year, *cells]
        for year, each in result.by_year.items()
        for cells in zip(result.lengths, each.counts, each.fitted, strict=True)
        if max(cells[1:]) >= 0.005
    ]
    return Table("counts", _("Measured and fitted animals by length"), columns, rows, detail=True)
