"""A finished run: its numbers, sentences, tables, figures and draws."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from pydantic import BaseModel

from app import methods
from app.core.i18n import Text
from app.core.tables import Table
from cardume import _display, _frames
from cardume.data import Data, as_data, path_of

if TYPE_CHECKING:
    import plotly.graph_objects
    import polars

    from app.methods.base import Source
    from app.methods.biomass.advice import Advice
    from app.methods.biomass.result import Diagnostics, Estimates, Series, Status
    from app.methods.charts.theme import Chart
    from app.science.results import Draws

R = TypeVar("R", bound=BaseModel)


class Result(Generic[R]):
    """Each key of `to_dict()` is an attribute too. `values` has them all under the method's own type."""

    if TYPE_CHECKING:
        # What every biomass assessment has.
        estimates: Estimates
        series: Series
        status: Status
        diagnostics: Diagnostics
        advice: Advice

    def __init__(self, source: "Source", follow_ups: Mapping[str, "Source"] | None = None) -> None:
        self._source, self._method = source, methods.get(source.method)
        self._follow_ups = follow_ups
        self.values = cast(R, source.outcome.result)
        self.method: str = source.method
        self.settings: Any = source.settings
        self.seed: int = source.seed
        self.engine: str = source.outcome.engine
        self.data: Data = as_data(source.data)
        self.draws: Draws = source.outcome.draws

    @property
    def follow_ups(self) -> dict[str, "Result[Any]"]:
        """The slow checks, if the run was made with `checks=True`."""
        return {label: Result(source) for label, source in (self._follow_ups or {}).items()}

    @property
    def sentences(self) -> list[str]:
        """The answer and its warnings."""
        found = self._method.sentences(self.values)
        return [str(each.translated()) if isinstance(each, Text) else each for each in found]

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return list(self._tables())

    @property
    def figures(self) -> list[str]:
        """The names that `figure` takes."""
        return list(self._charts())

    def table(self, name: str | None = None) -> "polars.DataFrame":
        """One table, with every digit; by default the first."""
        return _frames.frame(_display.named(self._tables(), name))

    def figure(self, name: str | None = None) -> "plotly.graph_objects.Figure":
        """One chart, as the pages draw it; by default the first."""
        from plotly.graph_objects import Figure

        from app.methods.charts.theme import plain, subscripts

        chart = _display.named(self._charts(), name)
        title = {"text": subscripts(plain(chart.title)), "x": 0.01, "y": 0.98, "yanchor": "top"}
        return Figure(chart.figure).update_layout(title=title, margin_t=70, template="none", dragmode="zoom")

    def to_dict(self) -> dict[str, Any]:
        """What `cardume run --json` prints."""
        from app.methods import jobs

        return jobs.as_json(self._source, self._follow_ups)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the run with its data and draws, for `cardume.load` or the command line."""
        from app.methods import jobs

        jobs.save(self._source, path_of(path))

    def _tables(self) -> dict[str, Table]:
        return {table.name: table for table in self._method.tables(self.values)}

    def _charts(self) -> dict[str, "Chart"]:
        from app.methods.biomass.figures import status_charts

        found: dict[str, Chart] = {}
        for chart in [*status_charts(self.values), *self._method.charts(self.values)]:
            free = (name for n in range(1, len(found) + 2) if (name := chart.name + f"-{n}" * (n > 1)) not in found)
            found[next(free)] = chart
        return found

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "values" or not hasattr(self.values, name):
            raise AttributeError(f"This result has no {name!r}; dir() lists what it has.")
        return getattr(self.values, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *type(self.values).model_fields})

    def __reduce__(self) -> tuple[Any, ...]:
        # A method holds lambdas, so it is looked up again on the other side of a process pool.
        return Result, (self._source, self._follow_ups)

    def __repr__(self) -> str:
        return "\n".join([f"<cardume.Result: {self.method}, seed {self.seed}>", *self.sentences])

    def _repr_html_(self) -> str:
        tables = sorted(self._tables().values(), key=lambda table: table.detail)
        return _display.html(self._method.title, self.sentences, tables, self.figures)


def load(path: str | PathLike[str]) -> Result[Any]:
    """A run that was written by `Result.save` or `cardume run --save`."""
    from app.methods import jobs

    return Result(jobs.load(path_of(path)))
