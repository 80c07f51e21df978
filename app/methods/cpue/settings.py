"""What a scientist can choose. Whatever is left unset is proposed from the records."""

from typing import Literal, Self

from pydantic import model_validator

from app.core.i18n import Text, _
from app.core.validation import Strict, setting
from app.science.cpue.indices import Weighting

Model = Literal["lognormal", "delta_lognormal", "delta_gamma", "lo"]
MODELS: dict[Model, Text] = {
    "lognormal": _("Lognormal"),
    "delta_lognormal": _("Delta-lognormal"),
    "delta_gamma": _("Delta-gamma"),
    "lo": _("Delta-lognormal of Lo et al."),
}
MOST_TERMS = 20
MOST_EDGES = 50


class CpueSettings(Strict):
    """Columns go by their headers, or by their role where only one has it, such as `vessel`."""

    model: Model | None = setting(
        None, _("Model"), _("By default it is chosen by the share of records with no catch."), labels=MODELS
    )
    factors: list[str] | None = setting(
        None,
        _("Factors"),
        _("The columns whose effects are taken out, in order. By default they are proposed from the headers."),
        max_length=MOST_TERMS,
    )
    linear: list[str] = setting(
        [], _("Linear terms"), _("Columns of numbers that enter as they are."), max_length=MOST_TERMS
    )
    bands: dict[str, list[float]] = setting(
        {},
        _("Edges of bands"),
        _("Where to cut a factor of numbers, by its column. By default its bands hold equal shares of the records."),
        advanced=True,
        widget="json",
    )
    weighting: Weighting = setting(
        "equal",
        _("Weights of the levels"),
        _("Where a delta model holds the factors while it compares the years."),
        labels={"equal": _("All alike"), "proportional": _("By their share of the records")},
        advanced=True,
    )
    records: str | None = setting(None, _("Records"), _("Needed only when the stock has several."), advanced=True)
    effort: str | None = setting(
        None, _("Column of effort"), _("Needed only when the records have several."), advanced=True
    )

    @model_validator(mode="after")
    def _edges_rise(self) -> Self:
        for name, edges in self.bands.items():
            if not 0 < len(edges) <= MOST_EDGES or sorted(set(edges)) != edges:
                raise ValueError(_("The bands of “{name}” need 1 to {most} rising edges.", name=name, most=MOST_EDGES))
        return self
