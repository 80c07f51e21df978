"""The settings of `catch-only`, and the data that they select."""

from dataclasses import replace

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import setting
from app.data.catches import CatchChoice, stock_catches, year_ranges
from app.data.observations import Observations
from app.methods.biomass.advice import AdviceSettings
from app.methods.catch_only.priors import PriorSettings, Setup, set_up

MIN_YEARS = 10
MAX_YEARS = 300
MIN_INDEX_VALUES = 3


class CatchOnlySettings(AdviceSettings, PriorSettings, CatchChoice):
    """Every setting that is left out takes its default."""

    use_index: bool = setting(
        False,
        _("Also fit the abundance index"),
        _("With an index the status rests on data, and less on your answers (the BSM of CMSY++)."),
    )
    index_series: str | None = setting(
        None, _("Index"), _("Needed only when the stock has several."), advanced=True, widget="index_series"
    )


def prepare(data: Observations, settings: CatchOnlySettings) -> Setup:
    """The chosen catches with their priors, or an `InputError`."""
    history = stock_catches(data, settings, min_years=MIN_YEARS)
    if len(history.years) > MAX_YEARS:
        raise InputError(
            _("The catches span {years}, more than {most} years.", years=year_ranges(history.years), most=MAX_YEARS)
        )
    name = _index_name(data, settings)
    return replace(set_up(history, settings), timing=data.index_timing.get(name or "", 0.0))


def _index_name(data: Observations, settings: CatchOnlySettings) -> str | None:
    names = [name for name, values in data.index.items() if values]
    return settings.index_series or (names[0] if len(names) == 1 else None)


def chosen_index(
    data: Observations, settings: CatchOnlySettings, years: list[int]
) -> tuple[str | None, dict[int, float], list[Text]]:
    """The name and values of the index to fit, if any, and notes on what was not used."""
    names = [name for name, values in data.index.items() if values]
    if not settings.use_index:
        if settings.index_series:
            raise InputError(_("Setting “index_series” has no effect without “use_index”. Set that too, or remove it."))
        unused = _("The abundance index was not used. Set “use_index”, or run a production model, to learn from it.")
        return None, {}, [unused] if names else []
    if not names:
        raise InputError(_("Setting “use_index”: the data have no abundance index. Add one, or turn it off."))
    if (name := _index_name(data, settings)) not in names:
        raise InputError(_("Setting “index_series”: choose one of the indices {names}.", names=names))
    values = {year: value for year, value in sorted(data.index[name].items()) if year in years and value > 0}
    if len(values) < MIN_INDEX_VALUES:
        raise InputError(
            _(
                "The index “{name}” needs at least {least} values above zero in {years}, and has {n}.",
                name=name,
                least=MIN_INDEX_VALUES,
                years=year_ranges(years),
                n=len(values),
            )
        )
    notes = []
    if unused_years := set(data.index[name]) - set(values):
        notes.append(
            _("The index was not used in {years}, where it is zero or has no catch.", years=year_ranges(unused_years))
        )
    if data.index_se.get(name):
        notes.append(_("The standard errors of the index were not used: this model gives every year the same error."))
    return name, values, notes
