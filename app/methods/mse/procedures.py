"""The built-in management procedures: each one's name, formula and inputs."""

from functools import partial

import numpy as np

from app.core.i18n import Text, _
from app.science.assessment.facts import NO_FACTS, Facts
from app.science.mse import ices
from app.science.mse import procedures as formulas
from app.science.mse.procedures import IcesRule, Input, Observed, Procedure, constant_catch, ramped
from app.science.results import Array

OWN = "Cardume"
# The usual assessment is refitted at each update of each simulation, which is slow.
CARDUME_SIMULATIONS = 250

_PRODUCTIVITY: tuple[Input, ...] = ("depletion", "fmsy", "bmsy_over_b0")
_BASES = {
    "MCD": Procedure(_("Mean catch times twice the depletion"), formulas.mcd, needs=("depletion",)),
    "DCAC": Procedure(_("Depletion-corrected average catch"), formulas.dcac, needs=_PRODUCTIVITY),
    "DBSRA": Procedure(
        _("Depletion-based stock reduction analysis"),
        lambda seen: formulas.stock_reduction(seen)[0],
        needs=(*_PRODUCTIVITY, "m", "maturity_age"),
        catch_years=5,
    ),
}


def _with_ramps(name: str) -> dict[str, Procedure]:
    found = {name: _BASES[name]}
    for percent in (50, 40):
        title = _("{base}, cut back under {trigger}% of unfished and closed at 10%", base=name, trigger=percent)
        found[f"{name}{percent}10"] = ramped(_BASES[name], title, limit=0.1, trigger=percent / 100)
    return found


def ices_procedures(options: ices.Options) -> dict[str, Procedure]:
    """ICES's rules, each at its own interval."""
    titles: dict[IcesRule, Text] = {
        "rb": _("ICES's rule from the trend of the index"),
        "rfb": _("ICES's rule from the trend of the index and the mean length"),
        "chr": _("ICES's rule of a constant harvest rate"),
    }
    return {
        rule: Procedure(
            title,
            partial(ices.advise, rule=rule, options=options),
            interval=1 if rule == "chr" else 2,
            recorded=True,
            lengths="always" if rule == "rfb" else "once" if options.reads_lengths(rule) else "never",
            ices_rule=rule,
        )
        for rule, title in titles.items()
    }


def cardume_procedure(
    simulations: int | None = None, *, survey: bool = False, facts: Facts = NO_FACTS
) -> dict[str, Procedure]:
    """Our own advice: the usual assessment's on real data, and its quick stand-in's on simulated ones."""

    def advise(seen: Observed) -> Array:
        if seen.recommended_catch is not None:
            return seen.recommended_catch
        from app.science.mse import cardume

        return cardume.advise(seen, survey=survey, facts=facts)

    procedure = Procedure(
        _("Cardume's own recommended catch, from a new assessment at each update"),
        advise,
        needs=("recommended_catch",),
        catch_years=5,
        recorded=True,
        most_simulations=simulations or CARDUME_SIMULATIONS,
    )
    return {OWN: procedure}


PROCEDURES: dict[str, Procedure] = {
    "curE": Procedure(_("Current effort"), lambda seen: np.ones_like(seen.m), "effort"),
    "AvC": Procedure(_("Average historical catch"), lambda seen: constant_catch(seen, seen.n)),
    "CurC": Procedure(_("Current catch"), partial(constant_catch, years=1)),
    "CC1": Procedure(_("Mean of the last 5 catches"), constant_catch, catch_years=5),
    "CC4": Procedure(_("70% of the mean of the last 5 catches"), partial(constant_catch, share=0.7), catch_years=5),
    **_with_ramps("MCD"),
    **_with_ramps("DCAC"),
    "DCACs": Procedure(
        _("Depletion-corrected average catch, set once"), formulas.dcac_once, needs=_PRODUCTIVITY, once=True
    ),
    **_with_ramps("DBSRA"),
    "Islope1": Procedure(_("Last TAC, moved by the trend of the index"), formulas.islope, catch_years=5, index_years=5),
    "Itarget1": Procedure(
        _("Steers the index towards a target"), formulas.itarget, catch_years=10, index_years=10, recent_index_years=5
    ),
    "Iratio": Procedure(
        _("Last catch times the recent change in the index"), formulas.iratio, catch_years=5, index_years=5
    ),
    "GB_slope": Procedure(
        _("Last catch, moved up to 20% by the trend of the index"), formulas.gb_slope, catch_years=5, index_years=5
    ),
    **ices_procedures(ices.Options()),
    **cardume_procedure(),
    "FMSYref": Procedure(_("Reference: the true F_MSY"), lambda seen: np.ones_like(seen.m), "reference"),
    "NFref": Procedure(_("Reference: no fishing"), lambda seen: np.zeros_like(seen.m), "reference"),
}
# Those of Feltrim and Dias (2025).
PAPER = ["curE", "AvC", "CurC", "CC1", "CC4", "MCD", "MCD5010", "DCAC", "DCAC5010", "DBSRA", "DBSRA5010"]
DEFAULT = [*PAPER, OWN]

REFERENCES = (
    "Carruthers, T.R. and Hordyk, A.R. (2018). The Data-Limited Methods Toolkit (DLMtool): an R package for "
    "informing management of data-limited populations. Methods in Ecology and Evolution 9: 2388-2395.",
    "Dick, E.J. and MacCall, A.D. (2011). Depletion-based stock reduction analysis: a catch-based method for "
    "determining sustainable yields for data-poor fish stocks. Fisheries Research 110: 331-341.",
    "Feltrim, M.C. and Dias, M. (2025). Understanding the effects of uncertainty on catch series over data-limited "
    "stock assessment and harvest strategies of Brazilian southern red snapper (Lutjanus purpureus) fishery.",
    "Geromont, H.F. and Butterworth, D.S. (2015). Generic management procedures for data-poor fisheries: "
    "forecasting with few data. ICES Journal of Marine Science 72: 251-261.",
    "ICES (2025). Advice rules for stocks in category 2 and 3, version 3. ICES Guidelines and Policies, Advice "
    "Technical Guidelines.",
    "MacCall, A.D. (2009). Depletion-corrected average catch: a simple formula for estimating sustainable yields in"
    " data-poor situations. ICES Journal of Marine Science 66: 2267-2271.",
)
