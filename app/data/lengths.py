"""Length frequencies."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from app.core.i18n import _
from app.core.tables import Table
from app.data.series_tables import nested_table

LengthUnit = Literal["mm", "cm", "in"]
Measure = Literal["total", "fork", "standard", "carapace", "tail", "mantle", "other"]
Label = Literal["lower_edge", "midpoint"]
NotNegative = Annotated[float, Field(ge=0)]


class LengthSample(BaseModel):
    """One year's animals by length class. Each year states its own unit and classes, so no merge can mix two."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    unit: LengthUnit
    measure: Measure | None = Field(None, description="Which length was measured, if the source says.")
    width: float = Field(gt=0, description="Of every class, in the unit.")
    counts: dict[NotNegative, NotNegative] = Field(min_length=1, description="Animals, by the class's lower edge.")
    labelled: Label = Field(
        "midpoint", description="By what the source names a class.", exclude_if=lambda label: label == "midpoint"
    )

    def animals(self) -> float:
        """How many were counted."""
        return sum(self.counts.values())


def tables(named: Mapping[str, Mapping[int, LengthSample]]) -> list[Table]:
    """A table for each series, and a further one wherever its unit or its classes change."""
    groups: dict[tuple[str, str, float], dict[int, dict[str, float]]] = {}
    for name, series in named.items():
        # Equal decimals keep the columns in order.
        decimals = max(len(f"{edge:g}".partition(".")[2]) for each in series.values() for edge in each.counts)
        for year, sample in series.items():
            counts = {f"{edge:.{decimals}f}": count for edge, count in sample.counts.items()}
            groups.setdefault((name, sample.unit, sample.width), {})[year] = counts
    return [
        nested_table(
            f"lengths-{number}",
            _("{name} by length (lower edges of classes of {width:g} {unit})", name=name, width=width, unit=unit),
            years,
        )
        for number, ((name, unit, width), years) in enumerate(groups.items(), 1)
    ]
