"""What a column can be, as `--column ROLE=HEADER` says it and as a mapping shows it."""

from app.core.i18n import Text, _

POSITIONS = {
    "release_date": _("Date of release"),
    "release_lat": _("Latitude of release"),
    "release_lon": _("Longitude of release"),
    "recapture_date": _("Date of recapture"),
    "recapture_lat": _("Latitude of recapture"),
    "recapture_lon": _("Longitude of recapture"),
}
# The roles of a table of catches, indices or lengths, in the order in which a form offers them.
_SERIES = {
    "year": _("Year"),
    "month": _("Month"),
    "date": _("Date"),
    "date_dmy": _("Date, day first"),
    "date_mdy": _("Date, month first"),
    "catch": _("Catch"),
    "catch_part": _("Part of the catch"),
    "records": _("Catch of each trip"),
    "index": _("Index"),
    "se": _("Standard error"),
    "cv": _("CV"),
    "effort": _("Effort"),
    "species": _("Species"),
    "group": _("Port, fleet or other part"),
    "trip": _("Trip, vessel or tow"),
    "vessel": _("Vessel"),
    "unit": _("Unit"),
    "length": _("Length"),
    "number": _("Number of animals"),
    "ignore": _("Not used"),
}
_OTHER_KINDS = {
    "age": _("Age"),
    "class": _("Class"),
    "weight": _("Weight"),
    "exporter": _("Exporter"),
    "product": _("Product"),
    "total_exports": _("Total exports"),
    "tag": _("Tag"),
    "experiment": _("Experiment"),
    **POSITIONS,
}
OFFERED = tuple(_SERIES)
GIVEN = (*_SERIES, "stock", *_OTHER_KINDS)
ROLE_LABELS: dict[str, Text] = {
    **_SERIES,
    **_OTHER_KINDS,
    "stock": _("Stock"),
    # These are found, and never given.
    "total": _("Total"),
    "flag": _("Status of the value"),
    "covariate": _("Kept with each trip"),
}

CATCH_ROLES = ("catch", "catch_part", "records", "weight")
WEIGHT_UNITS = ("t", "kg", "kt", "lb", "g")
LENGTH_UNITS = ("cm", "mm", "in")


def units_for(role: str) -> tuple[str, ...]:
    """The units that `--column-unit` may give a column of this role."""
    return WEIGHT_UNITS if role in CATCH_ROLES else LENGTH_UNITS if role == "length" else ()
