"""The simulated stocks and data on which the advice rule is tried. The life histories are model-written."""

from app.methods.mse.conditioning import condition
from app.methods.mse.parts import PRESETS
from app.methods.mse.settings import MseSettings
from app.science.mse.simulator import Simulator

# M, L∞, k, t₀, the lengths at 50% mature and 50% caught, steepness, and the SD of log recruitment.
TUNING = {
    "grouper": (0.10, 120, 0.09, -1.0, 62, 55, (0.65, 0.8), (0.2, 0.4)),
    "snapper": (0.18, 100, 0.10, -1.3, 41, 36, (0.7, 0.8), (0.1, 0.3)),
    "lobster": (0.30, 20, 0.24, 0.0, 9, 8, (0.7, 0.9), (0.2, 0.4)),
    "sardine": (0.60, 27, 0.55, -0.3, 18, 17, (0.6, 0.8), (0.4, 0.6)),
}
# The rule was not tuned on these, nor with their seed.
HELD_OUT = {
    "rockfish": (0.07, 55, 0.10, -1.0, 35, 33, (0.6, 0.75), (0.3, 0.5)),
    "croaker": (0.22, 65, 0.19, -0.8, 34, 32, (0.7, 0.9), (0.2, 0.4)),
    "hake": (0.33, 90, 0.15, -0.5, 40, 35, (0.65, 0.85), (0.3, 0.5)),
    "mackerel": (0.45, 45, 0.35, -0.6, 27, 26, (0.65, 0.85), (0.3, 0.5)),
}
SEEDS = dict.fromkeys(TUNING, 1) | dict.fromkeys(HELD_OUT, 2)
# Spawners over unfished, each within 10%. S_MSY is near 0.3, so the first starts at about half of it.
DEPLETIONS = (0.15, 0.3, 0.6)
HISTORY = 40
# Typical data are the preset that the pages call so, with an index that is taken as a CPUE. The others differ as given.
_TYPICAL = PRESETS["generic"].model_dump()
DATA = {
    "Typical": {},
    "Precise": {"observation": "precise"},
    "Poor": {"observation": "imprecise"},
    "Hyperstable": {"observation": _TYPICAL | {"index_beta": [0.4, 0.6]}},
    "Creeping": {"observation": _TYPICAL | {"index_creep": 0.02}},
    "Twenty years of index": {"index_history": 20},
    "Ten years of index": {"index_history": 10},
    "Two years late": {"data_lag": 2},
    "Catches alone": {"index_history": 0},
}


def simulator(species, depletion, simulations, data="Typical", seed=None):
    """Effort has risen, and then gone on rising, levelled off or fallen."""
    m, linf, k, t0, mature, caught, steepness, sigma = (TUNING | HELD_OUT)[species]
    settings = MseSettings.model_validate(
        {
            "simulations": simulations,
            "historical_years": HISTORY,
            "depletion": [0.9 * depletion, 1.1 * depletion],
            "life_history": {"m": m, "linf": linf, "k": k, "t0": t0, "l50": mature, "spread": 0.1},
            "recruitment": {"steepness": steepness, "sigma": sigma, "autocorrelation": [0, 0.4]},
            "fleet": {"lc50": caught, "lc95": 1.15 * caught, "max_f": 1.5}
            | {"effort": [[1, 0], [HISTORY // 2, [0.4, 1]], [HISTORY, [0.6, 1]]]},
            "observation": _TYPICAL,
            **DATA[data],
        }
    )
    model, _notes = condition(settings, None, seed or SEEDS[species])
    return Simulator.of(model, interval=settings.interval, aavy_limit=settings.aavy_limit)
