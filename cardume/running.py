"""Running methods."""

import warnings
from collections.abc import Mapping, Sequence
from copy import deepcopy
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, overload

from app import methods as registry
from app.core.errors import InputError
from app.core.i18n import _
from app.data.observations import NESTED, YEARLY, Observations
from cardume._display import Schema
from cardume.data import Data, Readable, as_data, read
from cardume.result import Result, load

if TYPE_CHECKING:
    from app.methods.assessment.record import Record
    from app.methods.assessment.results import AssessmentResult
    from app.methods.catch_only.result import CatchOnlyResult
    from app.methods.cohort.results import CohortResult
    from app.methods.cpue.results import CpueResult
    from app.methods.integrated.results import IntegratedResult
    from app.methods.lengths.results import LengthsResult
    from app.methods.mse.results import MseResult
    from app.methods.production.results import ProductionResult
    from app.methods.tagging.results import TaggingResult

Given = Observations | Readable | Sequence[Readable]
Settings = Mapping[str, Any] | None
Earlier = Result[Any] | str | PathLike[str]
Sources = Mapping[str, Earlier] | Earlier | None


@overload
def run(
    method: Literal["assessment"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[AssessmentResult]": ...
@overload
def run(
    method: Literal["production"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[ProductionResult]": ...
@overload
def run(
    method: Literal["catch-only"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[CatchOnlyResult]": ...
@overload
def run(
    method: Literal["cohort"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[CohortResult]": ...
@overload
def run(
    method: Literal["mse"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[MseResult]": ...
@overload
def run(
    method: Literal["tagging"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[TaggingResult]": ...
@overload
def run(
    method: Literal["cpue"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[CpueResult]": ...
@overload
def run(
    method: Literal["lengths"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[LengthsResult]": ...
@overload
def run(
    method: Literal["integrated"], data: Given | None = None, *, settings: Settings = None, **more: Any
) -> "Result[IntegratedResult]": ...
@overload
def run(method: str, data: Given | None = None, *, settings: Settings = None, **more: Any) -> Result[Any]: ...
def run(  # type: ignore[misc]
    method: str,
    data: Given | None = None,
    *,
    settings: Settings = None,
    seed: int = 1,
    sources: Sources = None,
    checks: bool = False,
) -> Result[Any]:
    """Run one method on data, or on whatever `read` takes.

    `sources` are results to build on, by name; one alone is the `assessment`. With no `data`, theirs are used.
    `checks` also runs the slow checks. Refused input raises `InputError`, and a failed analysis `AnalysisError`.
    """
    from app.methods import jobs

    chosen = registry.get(str(method)[:80])
    named = sources or {} if isinstance(sources, Mapping | None) else {"assessment": sources}
    given = {name: (each if isinstance(each, Result) else load(each))._source for name, each in named.items()}
    job = jobs.prepare(chosen, jobs.data_of(given) if data is None else _data(data), _plain(settings), seed, given)
    done, followed, faults = jobs.run_with_checks(chosen, job, checks=checks)
    for fault in faults:
        warnings.warn(str(fault), RuntimeWarning, stacklevel=2)
    return Result(done, followed)


def assess(data: Given, *, settings: Settings = None, seed: int = 1) -> Result[Any]:
    """The usual assessment: what the server runs when these data are uploaded to a new stock."""
    from app.methods.suggestion import usual_method

    found = _data(data)
    return run(usual_method(found), found, settings=settings, seed=seed)


def standardise(data: Given, *, settings: Settings = None, name: str = "") -> Data:
    """The data with their trips' standardised CPUE as an index, in place of the raw one. See the method `cpue`."""
    from app.methods.cpue.index import standardised

    return as_data(standardised(_data(data), _plain(settings), name))


def methods() -> dict[str, str]:
    """Every method's name, with what it is for."""
    return {method.name: str(method.summary.translated()) for method in registry.every()}


def settings(method: str) -> dict[str, Any]:
    """A method's settings, as JSON Schema. A notebook shows them as a table."""
    return Schema(registry.get(method).settings.model_json_schema())


def track_record() -> "Record":
    """How often the usual assessment and the uncorrected models were right about real stocks."""
    from app.methods.assessment.record import record
    from cardume._record import ShownRecord

    return ShownRecord(**dict(record()))


def _data(given: Given) -> Observations:
    from app.intake.json_data import check_values

    if not isinstance(given, Observations):
        return read(given)
    check_values(given)
    # A result keeps the data that it was made from, whatever is done to these afterwards.
    return given.model_copy(update={kind: deepcopy(given.of(kind)) for kind in (*YEARLY, *NESTED)})


def _plain(given: object) -> object:
    """Settings as JSON would bring them: NumPy's numbers and arrays, and tuples, become Python's own."""
    from pydantic_core import PydanticSerializationError, to_jsonable_python

    try:
        return to_jsonable_python({} if given is None else given, fallback=lambda value: value.tolist())
    except (AttributeError, PydanticSerializationError):
        raise InputError(_("The settings may hold only numbers, text, lists and dictionaries.")) from None
