"""A stock's data: what intake reads, a data version stores and every method receives."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field

from app.core.i18n import Text
from app.data import shapes
from app.data.kinds import FAMILIES, KINDS, REMARKS
from app.data.lengths import LengthSample
from app.data.origins import IndexOrigin
from app.data.recaptures import Recapture
from app.data.records import Records

# What a method can need.
Kind = Literal["catch", "index", "export_classes", "catch_at_age", "tags", "lengths", "records"]
Yearly = dict[int, float]

YEARLY = tuple(name for name, kind in KINDS.items() if isinstance(kind.shape, shapes.Yearly))
NESTED = tuple(name for name, kind in KINDS.items() if isinstance(kind.shape, shapes.Nested))
CAUGHT = tuple(name for name, kind in KINDS.items() if kind.incomplete == "falls short")
_SURVEY = re.compile(
    r"survey|cruise|ac[ouú]+stic|cruzeiro|crucero|campa(ñ|nh|n)as?\b|prospec|levantamento", re.IGNORECASE
)


def named_survey(name: str) -> bool:
    """Whether an index's name says that it is a survey, in English, Portuguese or Spanish."""
    return bool(_SURVEY.search(name))


class Observations(BaseModel):
    """Named series of each kind. A year without a value is absent."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    catch: dict[str, Yearly] = Field({}, description="Tonnes, by series and year.")
    index: dict[str, Yearly] = Field({}, description="Abundance indices, in any unit.")
    index_se: dict[str, Yearly] = Field({}, description="Standard errors of the log index, under the index's name.")
    effort: dict[str, Yearly] = Field({}, description="Effort, under the name of the index (tonnes/effort) it gave.")
    index_units: dict[str, str] = Field({}, description="The unit that an index was last stated in, if any.")
    index_timing: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        {}, description="The fraction of the year at which an index is measured, if it is known."
    )
    index_origin: dict[str, IndexOrigin] = Field({}, description="How an index was made from records, if it was.")
    monthly_catch: dict[str, dict[int, dict[int, float]]] = Field({}, description="Tonnes by series, year and month.")
    export_classes: dict[str, dict[int, dict[str, float]]] = Field({}, description="Kg by exporter, year and class.")
    export_totals: dict[str, Yearly] = Field({}, description="Total exports in tonnes, that the classes sample.")
    catch_at_age: dict[str, dict[int, dict[int, float]]] = Field({}, description="Numbers by series, year and age.")
    tags: dict[str, list[Recapture]] = Field({}, description="Recaptures, by series.")
    lengths: dict[str, dict[int, LengthSample]] = Field({}, description="Length frequencies, by series and year.")
    records: dict[str, dict[int, Records]] = Field({}, description="Trips, tows or sets, by series and year.")
    estimated_catch: dict[str, list[int]] = Field(
        {}, description="Years that the source marks as estimates, by series."
    )
    cells: dict[str, Text] = Field({}, description="Where values were read, for faults that only a run can find.")
    incomplete_years: list[int] = Field([], description="Years that are kept, but left out of assessments.")
    notes: list[Text] = Field([], description="What was assumed, converted or summed while reading.")

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        check_declared(cls)

    def of(self, kind: str) -> dict[str, Any]:
        """The series of one kind, by name."""
        named: dict[str, Any] = getattr(self, kind)
        return named

    def names(self, kind: str) -> list[str]:
        """The series of a kind, with those that so far have only what follows it, such as errors or effort."""
        return list(dict.fromkeys(name for each in (kind, *FAMILIES[kind]) for name in self.of(each)))

    def kinds(self) -> set[Kind]:
        """The kinds of data that are present."""
        return {kind for kind in get_args(Kind) if self.of(kind)}

    def caught_years(self) -> set[int]:
        """The years that can be whole or incomplete."""
        return {year for kind in CAUGHT for series in self.of(kind).values() for year in series}

    def outline(self) -> Self:
        """The data without the contents of their records, which can then be counted and compared, but not unpacked."""
        return self.with_contents({})

    def with_contents(self, contents: Mapping[str, bytes]) -> Self:
        """The data with their records' contents, which are given by digest."""
        records = {
            name: {year: each.model_copy(update={"content": contents.get(each.sha256)}) for year, each in years.items()}
            for name, years in self.records.items()
        }
        return self.model_copy(update={"records": records})

    def complete(self) -> Self:
        """The data without their incomplete years. A survey does not depend on the year's fishing, and keeps them."""
        if not self.incomplete_years:
            return self
        kept = {
            kind: {
                name: {year: value for year, value in series.items() if year not in self.incomplete_years}
                for name, series in self.of(kind).items()
            }
            for kind, entry in KINDS.items()
            if entry.incomplete != "kept"
        }
        surveys = {name for name in self.index if named_survey(name) and name not in self.effort}
        for kind in ("index", "index_se"):
            kept[kind] |= {name: series for name, series in self.of(kind).items() if name in surveys}
        # An empty catch or index keeps its name, which settings may hold. Other kinds are added up, and there a
        # series that has nothing left would count as one that lacks every year.
        for kind in kept.keys() & FAMILIES.keys() - {"catch", "index"}:
            kept[kind] = {name: series for name, series in kept[kind].items() if series}
        return self.model_copy(update=kept)


def check_declared(model: type[Observations]) -> None:
    """Refuse a field that the table of kinds lacks, and an entry that has no field."""
    if odd := (model.model_fields.keys() ^ {*KINDS, *REMARKS}) | (set(get_args(Kind)) - FAMILIES.keys()):
        raise TypeError(f"{sorted(odd)} must be both a field of Observations and an entry of app.data.kinds.KINDS.")


check_declared(Observations)
