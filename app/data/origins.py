"""Where an index came from, if it was made from trips, tows or sets."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class Standardisation(BaseModel):
    """The model that gave an index, and that gives it again when the records change."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    settings: dict[str, Any] = Field(description="Of the method `cpue`.")
    model: str
    terms: list[str]
    records: int = Field(description="How many it was fitted to.")
    software: str
    digest: str = Field(description="Of the records, the settings and the values, which shows whether it is current.")
    stale: bool = Field(False, description="Whether newer records could not be fitted, so that the values are old.")


class IndexOrigin(BaseModel):
    """The series of records that an index was made from. With no `standardisation`, it is their raw catch rate."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    records: str
    standardisation: Standardisation | None = None
