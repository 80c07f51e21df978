"""All stocks at a glance, as a PDF and as a table."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Literal

from pydantic import BaseModel, Field

from app.core.i18n import Text, _, ngettext
from app.core.tables import Cell, Column, Table, show
from app.data.seasons import season_name
from app.methods.advice import quota
from app.methods.biomass.kobe import Position, kobe_of_stocks
from app.methods.charts import sparkline
from app.methods.documents import pdf
from app.methods.documents.pdf import RichCell
from app.methods.results import Headline

Attention = Literal["red", "quota", "failed", "unassessed", "stale", "due"]
# The most urgent first.
ATTENTION: dict[Attention, Text] = {
    "red": _("In the red"),
    "quota": _("Near its quota"),
    "failed": _("A run failed"),
    "unassessed": _("Data not assessed"),
    "stale": _("Stale data"),
    "due": _("Advice due"),
}


class QuotaUse(BaseModel):
    """The adopted TAC of this year, or else of the next year that has one, in tonnes."""

    year: int
    tac: float
    season_start: int = 1
    landed: float | None = None
    share: float | None = None
    state: quota.State = "unknown"

    @property
    def season(self) -> str:
        return season_name(self.year, self.season_start)


class Entry(BaseModel):
    """One stock. `headline` is the status by its latest run, and `quota` its adopted advice."""

    slug: str
    name: str
    simulated: bool
    run_id: int | None
    headline: Headline | None
    data_year: int | None = Field(description="The last year of its current catches.")
    busy: bool = Field(description="Whether a run is waiting or under way.")
    tagging_only: bool = Field(description="Whether its only data are tags, which give no status.")
    quota: QuotaUse | None
    attention: list[Attention]
    withheld: bool = Field(False, description="Whether it has a status that is not public.")

    def label(self) -> Text:
        """Its status in words, or why it has none."""
        if self.headline:
            return self.headline.label
        if self.withheld:
            return _("Not public")
        return _("Tagging only") if self.tagging_only else _("Not assessed")

    def reasons(self) -> dict[Attention, Text]:
        """Why it needs attention, in words. Its status already says that it is in the red."""
        reached = self.quota is not None and self.quota.state == "reached"
        names = {**ATTENTION, "quota": _("Quota reached")} if reached else ATTENTION
        return {kind: names[kind] for kind in self.attention if kind != "red"}


def positions(entries: Sequence[Entry], link: str = "") -> list[Position]:
    """The stocks that have a place on a Kobe plot. Each one's address is `link` and its slug."""
    known = [(each, each.headline) for each in entries if each.headline and each.headline.b_over_bmsy is not None]
    return [Position(each.name, link + each.slug, headline) for each, headline in known]


def table(entries: Sequence[Entry]) -> Table:
    """One row for each stock, with every digit."""
    columns = [Column(title, "text") for title in (_("Stock"), _("Address"), _("Data"), _("Status"))]
    columns += [Column(_("Year"), "year"), Column(_("B/B_MSY"), "ratio"), Column(_("F/F_MSY"), "ratio")]
    columns += [Column(_("Latest catch"), unit="t"), Column(_("MSY"), unit="t"), Column(_("TAC year"), "year")]
    columns += [Column(_("Adopted TAC"), unit="t"), Column(_("Landed"), unit="t"), Column(_("Data to"), "year")]
    columns += [Column(_("Needs attention"), "text"), Column(_("Run"), "year")]
    rows: list[list[Cell]] = [
        [
            *(each.name, each.slug, _("Simulated data") if each.simulated else None),
            each.label(),
            *(getattr(each.headline, name, None) for name in ("year", "b_over_bmsy", "f_over_fmsy", "catch", "msy")),
            *(getattr(each.quota, name, None) for name in ("year", "tac", "landed")),
            *(each.data_year, "; ".join(map(str, each.reasons().values())), each.run_id),
        ]
        for each in entries
    ]
    return Table("stocks", _("Stocks"), columns, rows)


def _row(entry: Entry) -> list[RichCell]:
    name: RichCell = {"text": entry.name, "bold": True} | ({"detail": _("Simulated data")} if entry.simulated else {})
    status: list[RichCell] = [entry.label(), "", "", ""]
    if headline := entry.headline:
        origin = _("{year}, run {id}", year=headline.year, id=entry.run_id)
        line = sparkline.sparkline(headline.trend)
        trend = [[x / sparkline.WIDTH, y / sparkline.HEIGHT] for x, y in line.coordinates]
        status = [
            {"text": headline.label, "colour": headline.colour, "detail": origin},
            {"trend": trend, "reference": line.reference / sparkline.HEIGHT},
            *(show(ratio, "ratio") for ratio in (headline.b_over_bmsy, headline.f_over_fmsy)),
        ]
    tac: RichCell = "–"
    if used := entry.quota:
        landed = [_("{share} landed", share=quota.used(used.share))] if used.share is not None else []
        tac = {"text": quota.tonnes(used.tac), "detail": ", ".join(map(str, [used.season, *landed]))}
    return [name, *status, tac, "; ".join(map(str, entry.reasons().values()))]


def summary(entries: Sequence[Entry], *, total: int, made_on: date) -> bytes:
    """The PDF: how many stocks are in each state, one Kobe plot, and a line for each."""
    kind, colours = _("Summary of all stocks"), Counter(each.headline.colour for each in entries if each.headline)
    name = ngettext("{n:,} stock", "{n:,} stocks", total)
    if len(entries) < total:
        name = _("{n:,} of {total:,} stocks, as filtered", n=len(entries), total=total)
    counts = {
        _("In the red"): colours["red"],
        _("Orange or yellow"): colours["orange"] + colours["yellow"],
        **({_("Uncertain"): colours["uncertain"]} if colours["uncertain"] else {}),
        _("In the green"): colours["green"],
        _("Not assessed"): len(entries) - colours.total(),
        _("Near its quota"): sum("quota" in each.attention for each in entries),
    }
    placed = positions(entries)
    columns = [(_("Stock"), 3.0, True), (_("Status"), 2.8, True), (_("Trend"), 0.0, True)]
    columns += [(_("B/B_MSY"), 0.0, False), (_("F/F_MSY"), 0.0, False), (_("Adopted TAC (t)"), 2.0, False)]
    note = _("The status is that of each stock's latest run. The trend is its size, against its reference point.")
    blocks = [
        pdf.title(kind, name, _("Printed on {day}", day=pdf.day(made_on))),
        pdf.stats((label, show(count), "") for label, count in counts.items()),
        *pdf.charts([kobe_of_stocks(placed)] if placed else [], across=1, height=330),
        pdf.heading(_("Stocks")),
        pdf.grid([*columns, (_("Needs attention"), 2.2, True)], map(_row, entries), note),
    ]
    return pdf.compile_pdf(blocks, title=kind, footer=f"{kind} · {pdf.day(made_on)} · Cardume")
