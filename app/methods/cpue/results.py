"""A standardised index with its diagnostics. It names vessels and grounds, so none of it is declared public."""

from typing import Literal, Self

from pydantic import Field

from app.core.i18n import Text, _
from app.data.observations import Yearly
from app.data.records import Role
from app.methods.cpue.settings import Model
from app.science.cpue.indices import Weighting
from app.science.results import Result

Form = Literal["factor", "bands", "linear"]


def title_of(column: str) -> str:
    """A column's header, or the word for one that was given a fixed name."""
    return {"year": _("Year"), "month": _("Month"), "effort": _("Effort")}.get(column, column)


class Level(Result):
    """`effect` multiplies the size of a catch, against the average record. `se` is that of its logarithm."""

    name: Text
    records: int
    effect: float
    se: float | None


class Shift(Result):
    """After `year`, a term made the raw catch rate `ratio` times what it was before."""

    year: int
    ratio: float
    newcomers: bool = Field(description="Whether most of that comes from levels that had no record before.")


class TermResult(Result):
    """One term's part in the lognormal model of the positive catches."""

    name: str
    role: Role | None
    form: Form
    influence: Yearly = Field(description="Above 1, that year's choice of levels raised the raw catch rate.")
    overall: float
    trend: float
    shift: Shift
    slope: float | None = Field(description="Of a linear term: the change of ln(rate) for one unit.")
    levels: list[Level] = Field(description="Of a factor. Like `groups` and `shares`, it is empty for viewers.")
    groups: list[Level] = Field(description="What the chart shows: the levels, or groups of them if they are many.")
    shares: dict[int, list[float]] = Field(description="Each year's share of the records in each group.")


class StepResult(Result):
    """The lognormal model up to one term."""

    term: str
    index: Yearly
    aic: float | None
    deviance_share: float


class Series(Result):
    """An index, and the standard error of its logarithm."""

    index: Yearly
    se: Yearly


class Unused(Result):
    """A column that is no term of the model."""

    name: str
    reason: Text


class CpueResult(Series):
    """`index` has a geometric mean of 1, or under `lo` a plain mean of 1."""

    model: Model
    weighting: Weighting
    series: str = Field(description="The series of records.")
    effort: str | None = Field(description="The column of effort. With none, each record is one unit.")
    factors: list[str]
    linear: list[str]
    proposed: list[Literal["model", "factors"]] = Field(description="What was chosen for want of a setting.")
    records: int = Field(description="How many were used.")
    positive: int
    dropped: int = Field(description="Records with no effort, or with an empty cell that the model needs.")
    records_by_year: dict[int, int]
    zero_share: Yearly
    raw: Yearly = Field(description="`unstandardised` for the lognormal model, and else `nominal` scaled alike.")
    unstandardised: Yearly = Field(description="The geometric mean of the positive rates, scaled like the index.")
    nominal: Yearly = Field(description="The plain mean of the rates, zeros included.")
    rate: Yearly = Field(description="The expected rate with the other terms held, in the records' own unit.")
    rate_log_se: Yearly
    probability: Yearly = Field(description="Of a catch, in the delta models.")
    dispersion: float
    timing: float | None = Field(description="The records' mean time of year, from 0 to 1.")
    models: dict[Model, Series] = Field(description="Both delta models, where one was fitted.")
    steps: list[StepResult]
    terms: list[TermResult]
    unused: list[Unused]
    notes: list[Text]
    warnings: list[Text]

    def without_levels(self) -> Self:
        """With no cell of the logbook. Any column may name boats or people, whatever its header says."""
        bare = [term.model_copy(update={"levels": [], "groups": [], "shares": {}}) for term in self.terms]
        return self.model_copy(update={"terms": bare})
