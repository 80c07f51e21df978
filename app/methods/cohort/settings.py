"""What a cohort analysis assumes. The defaults are the constants of CeDePesca (2014) for Brazil's spiny lobster."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.core.i18n import Text, _
from app.core.validation import Strict, setting
from app.data.grades import canonical
from app.data.public import public

REPORT_YEAR = 2013
REPORT_TERMINAL_F = (0.94, 0.94, 0.93, 1.34, 0.70, 0.70)
REPORT_UNDERSIZED_WEIGHT = 156.0
LOBSTER_GROWTH = (438.0, 0.23202)
LOBSTER_WEIGHTS = [156.9, 357.25, 561.7, 872.0, 1129.9, 1358.9, 1584.0, 1815.0]

Rate = Annotated[float, Field(ge=0.001, le=10)]
Grams = Annotated[float, Field(gt=0, le=1e7)]
Share = Annotated[float, Field(ge=0, le=1)]
Tonnes = Annotated[float, Field(gt=0, le=1e9)]
ClassUnit = Literal["oz", "g", "kg", "per_lb", "per_kg"]
CLASS_UNITS: dict[ClassUnit, Text] = {
    "oz": _("Ounces each"),
    "g": _("Grams each"),
    "kg": _("Kilograms each"),
    "per_lb": _("Count per pound"),
    "per_kg": _("Count per kilogram"),
}


class SizeClass(Strict):
    """A commercial class. Its bounds and mean are in the unit of `class_unit`."""

    name: str = setting(..., _("Class"), min_length=1, max_length=40)
    lower: float = setting(..., _("From"), ge=1e-6, le=1e7)
    upper: float = setting(..., _("To"), ge=1e-6, le=1e7)
    mean: float | None = setting(None, _("Mean"), _("The middle of the bounds, if empty."))

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lower >= self.upper:
            raise ValueError(_("the lower bound of class “{name}” must be under its upper bound.", name=self.name))
        if self.mean is not None and not self.lower <= self.mean <= self.upper:
            raise ValueError(_("the mean of class “{name}” must lie between its bounds.", name=self.name))
        return self


LOBSTER_CLASSES = [
    *(SizeClass(name=f"{ounces:02}", lower=ounces - 0.5, upper=ounces + 0.5) for ounces in range(2, 9)),
    SizeClass(name="09", lower=8.5, upper=10, mean=9),
    *(SizeClass(name=f"{a}/{b}", lower=a, upper=b) for a, b in ((10, 12), (12, 14), (14, 16), (16, 20))),
    SizeClass(name="20/UP", lower=20, upper=24),
]


class CohortSettings(Strict):
    """The biology of the stock, its size classes, and what is assumed about the last year."""

    # The lists marked "json" have an editor of their own, static/cohort-form.js.
    preset: Literal["brazil_lobster"] | None = setting(
        None,
        _("Preset"),
        _("Brazilian lobster also takes the report's terminal F for 2013 and its weight of undersized animals."),
        labels={"brazil_lobster": _("Brazilian lobster (CeDePesca 2014)")},
    )
    natural_mortality: float = setting(
        0.3, _("Natural mortality, M"), _("The same at every age."), ge=0.01, le=5, unit=_("per year")
    )
    terminal_f: Rate | list[Rate] | Literal["catch_curve"] | None = setting(
        None,
        _("Terminal F"),
        _(
            "Fishing mortality in the last year: one value, or one for each age from the first fully fished one. "
            "If empty, it comes from the preset or else from the catch curve."
        ),
        widget="json",
        unit=_("per year"),
    )
    limit: float = setting(0.2, _("Limit"), _("As a share of the unfished spawning biomass."), gt=0, lt=1)
    target: float = setting(0.4, _("Target"), _("As a share of the unfished spawning biomass."), gt=0, lt=1)

    first_age: int = setting(1, _("Age of recruits"), _("The youngest age in the analysis."), ge=0, le=30)
    first_fished_age: int = setting(
        2, _("First fished age"), _("Younger animals die only of natural causes."), ge=0, le=30
    )
    full_age: int = setting(
        3, _("First fully fished age"), _("From this age on the whole catch is in the data."), ge=0, le=30
    )
    plus_age: int = setting(8, _("Plus group"), _("This age and all older ones are one group."), ge=1, le=60)
    weights: list[Grams] = setting(
        LOBSTER_WEIGHTS, _("Whole weight at age"), _("From the recruits to the plus group."), unit="g", widget="json"
    )
    maturity: list[Share] = setting(
        [0, 0.5, 1, 1, 1, 1, 1, 1], _("Share mature at age"), _("From the recruits to the plus group."), widget="json"
    )
    young_f: Literal["full", "from_catch"] = setting(
        "full",
        _("Fishing of undersized ages"),
        _("Where undersized animals are sold outside the data, their own catch would understate their F."),
        labels={"full": _("As hard as the first fully fished age"), "from_catch": _("From their own recorded catch")},
        advanced=True,
    )
    undersized_weight: Grams | None = setting(
        None,
        _("Weight of an undersized animal"),
        _("If empty, the preset's 156 g, or else the weight at its age."),
        unit="g",
        advanced=True,
    )

    classes: list[SizeClass] = setting(LOBSTER_CLASSES, _("Size classes"), widget="json", min_length=1, max_length=100)
    class_unit: ClassUnit = setting(
        "oz",
        _("Unit of the classes"),
        _("Lobster is graded by the weight of a tail, and shrimp by the count in a pound or a kilogram."),
        labels=CLASS_UNITS,
    )
    tail_ratio: float = setting(
        0.3333, _("Tail weight over whole weight"), _("Converts shipments of whole animals to tails."), ge=0.01, le=1
    )
    length_intercept: float = setting(
        3.4556, _("Length from weight: a"), _("Length in mm = exp(a + b × ln(tail weight in g))."), ge=-10, le=10
    )
    length_slope: float = setting(0.386, _("Length from weight: b"), ge=0.05, le=2)
    growth_linf: float = setting(
        LOBSTER_GROWTH[0], _("Asymptotic length, L∞"), _("Von Bertalanffy growth."), gt=0, unit="mm"
    )
    growth_k: float = setting(LOBSTER_GROWTH[1], _("Growth rate, K"), ge=0.001, le=20, unit=_("per year"))
    growth_t0: float = setting(0.0, _("Age at length zero, t₀"), ge=-10, le=10, unit=_("years"))

    use: Literal["catch_at_age", "export_classes"] = setting(
        "catch_at_age",
        _("Data to prefer"),
        _("For a stock that has both kinds."),
        labels={"catch_at_age": _("Catch at age"), "export_classes": _("Export classes")},
        advanced=True,
    )
    age_series: list[str] = setting(
        [], _("Series of catch at age"), _("The names of those to add up. All of them, if empty."), advanced=True
    )
    total_exports: dict[int, Tonnes] = setting(
        {}, _("Total exports"), _("Tonnes of tails by year. They replace the data's totals."), advanced=True
    )
    totals: Literal["auto", "shared", "add", "sample"] = setting(
        "auto",
        _("Totals in the files"),
        _("Each exporter's file may repeat the country's total, or give only its own."),
        labels={
            "auto": _("Count equal totals once, and add different ones"),
            "shared": _("Each states the same overall total"),
            "add": _("Each states its own total: add them"),
            "sample": _("The classes are all the exports"),
        },
        advanced=True,
    )
    low_coverage: float = setting(
        0.05, _("Low coverage"), _("Warn of years whose sample is a smaller share."), ge=0, le=1, advanced=True
    )
    restart_cohorts: bool = setting(
        False,
        _("Restart every cohort that ends in a zero"),
        _("It then takes the terminal F at its last catch. Small cohorts always do."),
        advanced=True,
    )
    natural_mortality_cv: float = setting(
        0.2, _("Uncertainty of M"), _("Coefficient of variation."), ge=0, le=1, advanced=True
    )
    terminal_f_cv: float = setting(
        0.3, _("Uncertainty of terminal F"), _("Coefficient of variation."), ge=0, le=1, advanced=True
    )
    draws: int = setting(1000, _("Draws"), _("Of M and terminal F, for the intervals."), ge=50, le=5000, advanced=True)

    @property
    def ages(self) -> range:
        """Every age of the analysis; the last is the plus group."""
        return range(self.first_age, self.plus_age + 1)

    @property
    def full_ages(self) -> range:
        """The ages whose whole catch is in the data."""
        return range(self.full_age, self.plus_age + 1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.first_age <= self.first_fished_age <= self.full_age < self.plus_age:
            raise ValueError(
                _(
                    "The ages are out of order: recruits ({first}) ≤ first fished ({fished}) ≤ first fully fished "
                    "({full}) < plus group ({plus}) must hold.",
                    first=self.first_age,
                    fished=self.first_fished_age,
                    full=self.full_age,
                    plus=self.plus_age,
                )
            )
        lists = [("weights", self.weights, self.ages), ("maturity", self.maturity, self.ages)]
        if isinstance(self.terminal_f, list):
            lists.append(("terminal_f", self.terminal_f, self.full_ages))
        elif self.preset and self.terminal_f is None and self.full_ages != range(3, 9):
            raise ValueError(_("The preset's terminal F is for ages 3 to 8. Set “terminal_f”, or drop the preset."))
        for name, values, ages in lists:
            if len(values) != len(ages):
                raise ValueError(
                    _(
                        "Setting “{name}” has {given} values, but ages {first} to {last} need {needed}.",
                        name=name,
                        given=len(values),
                        first=ages[0],
                        last=ages[-1],
                        needed=len(ages),
                    )
                )
        if not any(self.maturity):
            raise ValueError(_("Setting “maturity”: at least one age must be mature."))
        if self.limit >= self.target:
            raise ValueError(_("The limit must be under the target."))
        names = [canonical(each.name) for each in self.classes]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(_("Setting “classes” defines {names} more than once.", names=twice))
        return self


@public("legal_cut legal_years undersized_cut undersized_years afterwards start_year target_year horizon")
class Plan(Strict):
    """Cuts in catch, as shares of the last year's catch. A cut of 0 leaves fishing mortality as it is."""

    legal_cut: float = setting(0.0, _("Cut in legal catch"), ge=0, le=1)
    legal_years: int | None = setting(None, _("Years of the legal cut"), _("For good, if empty."), ge=1, le=50)
    undersized_cut: float = setting(0.0, _("Cut in undersized catch"), ge=0, le=1)
    undersized_years: int | None = setting(
        None, _("Years of the undersized cut"), _("For good, if empty."), ge=1, le=50
    )
    afterwards: Literal["current_f", "hold_f"] = setting(
        "current_f",
        _("When a cut ends"),
        labels={"current_f": _("Fishing returns to today's effort"), "hold_f": _("Effort stays at its reduced level")},
    )
    start_year: int | None = setting(None, _("First year of the cuts"), _("The year after the data, if empty."))
    target_year: int | None = setting(None, _("Reach the target by"), _("Ten years after the start, if empty."))
    horizon: int = setting(20, _("Years to project"), ge=2, le=50)
