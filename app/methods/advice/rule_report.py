"""An adopted rule as it stands, in sentences and tables."""

from typing import Self

from pydantic import Field

from app.core.i18n import Text, _, ngettext
from app.core.tables import Cell, Column, Table
from app.data.catches import year_ranges
from app.methods.advice import circumstances, rules
from app.methods.advice.circumstances import Flag, Reading
from app.methods.advice.quota import tonnes, weight_style
from app.methods.advice.rules import Period, State, Terms
from app.methods.advice.titles import spelled_out
from app.methods.mse.results import TacResult
from app.methods.mse.tables import ices_tables
from app.science.results import Result


class RuleStanding(Result):
    """A rule's TAC for the year that is due, in tonnes, and whether it can still be relied on."""

    name: str
    title: Text
    interval: int = Field(description="The years for which a TAC stands.")
    year: int | None
    tac: float | None = Field(description="Null for a rule that limits only effort, sizes or months.")
    exceptional: bool = Field(description="Whether anything is flagged. Strangers are not told what.")
    flags: list[Flag]
    sentences: list[Text]
    warnings: list[Text] = Field(description="Why this rule may not be safe, as that it failed its test.")
    cautions: list[Text] = Field(description="About the simulations and the calculation.")
    periods: list[Period] = Field(description="Every TAC that the rule has set.")
    readings: list[Reading]
    kept: dict[str, float] = Field(description="What an ICES rule set when it was first applied.")
    calculation: TacResult | None = Field(description="That of the last period.")

    @classmethod
    def of(cls, terms: Terms, state: State, due: int, season_due: int | None = None) -> Self:
        """The rule when advice is due for `due`. A TAC that has run out is carried over, and flagged.

        A quota by season runs out later: `season_due` is the last season that needs a TAC by now.
        """
        year = period = None
        flags = list(state.flags)
        if state.periods and state.data_year:
            year = max(rules.year_to_advise(state.data_year, due), state.periods[0].year)
            period = state.period_for(year)
            if period and season_due and season_due <= period.last_year < year:
                year = period.last_year
        if year and period and year > period.last_year:
            text = _(
                "No data have set a TAC for {year}, so that of {last} is carried over.",
                year=year,
                last=period.last_year,
            )
            flags.append(Flag(code="overdue", year=year, text=text))
        return cls(
            name=terms.name,
            title=spelled_out(terms.title),
            interval=terms.interval,
            year=year,
            tac=period.tac if period else None,
            exceptional=state.exceptional or bool(flags),
            flags=flags,
            sentences=_sentences(terms, state, period),
            warnings=terms.warnings,
            cautions=[*state.notes, *terms.cautions],
            periods=state.periods,
            readings=state.readings,
            kept=state.kept.values if state.kept else {},
            calculation=state.calculation,
        )

    def tables(self) -> list[Table]:
        """Its TACs, ICES's table of the last calculation, and the new data against their simulated range."""
        style = weight_style(each.tac for each in self.periods)
        columns = [Column(_("Years"), "text"), Column(_("TAC"), style, "t"), Column(_("Data to"), "year")]
        rows: list[list[Cell]] = [[_years(each), each.tac, each.data_year] for each in reversed(self.periods)]
        found = [Table("rule_tacs", _("The rule's TACs"), columns, rows), circumstances.table(self.readings)]
        return [each for each in (*found, *(ices_tables(self.calculation) if self.calculation else [])) if each.rows]


def _years(period: Period) -> str:
    return year_ranges(range(period.year, period.last_year + 1))


def _sentences(terms: Terms, state: State, period: Period | None) -> list[Text]:
    if period is None:
        return [_("{name} limits effort, sizes or months, so it has no TAC.", name=terms.name)]
    said = [
        _(
            "{name} sets a TAC of {tac} t for {years}, from the data to {last}.",
            name=terms.name,
            tac=tonnes(each.tac),
            years=_years(each),
            last=each.data_year,
        )
        for each in state.periods
        if each.year >= period.year
    ]
    often = ngettext(
        "It is worked out again with each new year of data.", "Each TAC stands for {n} years.", terms.interval
    )
    return [*said, often]
