"""What a method is: its settings, the data it needs, its function and its result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

from app.core.i18n import Text
from app.core.tables import Table
from app.data.observations import Kind, Observations
from app.methods.charts.theme import Chart
from app.methods.results import Headline
from app.science.results import Draws

S = TypeVar("S", bound=BaseModel)
R = TypeVar("R", bound=BaseModel)

# Receives the share that is done, from 0 to 1, and what is happening.
Progress = Callable[[float, Text], None]


def unwatched(share: float, doing: Text) -> None:
    """The progress of a job that nobody watches."""


def no_headline(result: BaseModel) -> None:
    """The headline of a method that never gives a stock's status."""


@dataclass(frozen=True)
class Outcome(Generic[R]):
    """A result, and the numeric arrays behind it. Arrays whose first axis is the draw can be downloaded."""

    result: R
    draws: Draws = field(default_factory=dict)
    engine: str = "numpy"


@dataclass(frozen=True)
class Source:
    """A finished run that another builds on."""

    method: str
    settings: Any
    data: Observations
    seed: int
    outcome: Outcome[Any]


@dataclass(frozen=True)
class Job(Generic[S]):
    """Everything that a result may depend on. `data` is without its incomplete years."""

    data: Observations
    settings: S
    seed: int = 0
    # The runs that the caller named and this method's own steps, by label.
    sources: Mapping[str, Source] = field(default_factory=dict)
    # Why each step that has no outcome failed, by label.
    failures: Mapping[str, Sequence[Text]] = field(default_factory=dict)
    progress: Progress = unwatched


@dataclass(frozen=True)
class Step:
    """Another run on the same data and seed. `sources` maps its names to labels of earlier steps or given sources."""

    label: str
    method: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)
    # Only for pages to show while the other steps run. Nothing builds on it, so a run with no pages skips it.
    preview: bool = False


@dataclass(frozen=True)
class Method(Generic[S, R]):
    """One entry of the registry. The command line, the API, the settings form and the worker all read it."""

    name: str
    title: Text
    summary: Text
    settings: type[S]
    result: type[R]
    run: Callable[[Job[S]], Outcome[R]]
    tables: Callable[[R], Sequence[Table]]
    # Each group is a choice: the data must have one kind of every group.
    needs: Sequence[Sequence[Kind]] = ()
    # Raises `InputError` before any work starts. It is quick, and sees the given sources but no step's.
    check: Callable[[Job[S]], object] = lambda _job: None
    # The answer and its warnings in sentences, printed above the tables.
    sentences: Callable[[R], Sequence[Text]] = lambda _result: ()
    # Its own charts, for the PDFs and for Python.
    charts: Callable[[R], Sequence[Chart]] = lambda _result: ()
    # Published sources, cited in full and never translated, for the technical report.
    references: Sequence[str] = ()
    # What the answer takes as given, in a few plain sentences for the advice sheet.
    assumptions: Callable[[R], Sequence[Text]] = lambda _result: ()
    # None where the result must not be a stock's status, as when it did not converge.
    headline: Callable[[R], Headline | None] = no_headline
    # Runs that come first, each as a job of its own; `run` finds them in `job.sources`.
    steps: Callable[[Job[S]], Sequence[Step]] = lambda _job: ()
    # Slow checks that come after, as further jobs; each finds this run as its source "assessment".
    follow_ups: Callable[[Job[S], R], Sequence[Step]] = lambda _job, _result: ()
    # False for a method that only makes sense on other runs, so that no form offers it by itself.
    standalone: bool = True
    # Loads what `run` will need, so that a worker's first job is as quick as its second.
    warm_up: Callable[[], object] = lambda: None
    # Its sources are assessments that it pools, so making it again means making them again.
    pools: bool = False
    # Its status mostly repeats what was assumed, which pages must say.
    rests_on_priors: bool = False
    # Its result ranks management procedures.
    ranks_procedures: bool = False
    # Its place among the methods that data can bring about by themselves, 1 being the first; None if they never do.
    preference: int | None = None
    # Whether data that meet `needs` are also enough to prefer it to the next.
    suits: Callable[[Observations], bool] = lambda _data: True

    @property
    def gives_status(self) -> bool:
        """Whether its runs can become a stock's status."""
        return self.headline is not no_headline
