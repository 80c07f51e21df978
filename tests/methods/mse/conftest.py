import numpy as np
import pytest

from app.core.validation import parse
from app.data.observations import Observations
from app.methods.mse.assessment import Assessment
from app.methods.mse.conditioning import condition
from app.methods.mse.procedures import PAPER
from app.methods.mse.settings import MseSettings
from app.science.mse.simulator import Simulator
from benchmarks.mse import SNAPPER


@pytest.fixture
def snapper():
    """Settings for the snapper, with changes."""
    return lambda **changes: parse(MseSettings, SNAPPER | {"simulations": 40, "cardume_simulations": 2} | changes)


@pytest.fixture
def simulator(snapper):
    def build(**changes):
        settings = snapper(**changes)
        return Simulator.of(condition(settings, None, 1)[0], interval=settings.interval, aavy_limit=0.1)

    return build


@pytest.fixture
def assessment():
    """Simulated draws of a Schaefer stock that was fished down to about a third."""
    random, years = np.random.default_rng(5), list(range(1981, 2021))
    catches = np.interp(years, [1981, 1995, 2020], [500, 9000, 5000])
    r, k = random.uniform(0.19, 0.23, 200), random.uniform(115_000, 125_000, 200)
    biomass = np.tile(k[:, None], len(years))
    for year in range(1, len(years)):
        before = biomass[:, year - 1]
        biomass[:, year] = before + r * before * (1 - before / k) - catches[year - 1]
    index = {"survey": dict(zip(years, biomass[0].tolist(), strict=True))}
    data = Observations(catch={"landings": dict(zip(years, catches.tolist(), strict=True))}, index=index)
    return Assessment(years, catches, k, biomass[:, -1] / k, catches / biomass, r / 2, np.full(200, 0.5), True, data)


@pytest.fixture
def assessed():
    """Settings that hold only a life history and the paper's procedures, with changes."""
    fish = {"m": 0.18, "linf": 100, "k": 0.1, "t0": -1.3, "l50": 41}
    return lambda **changes: parse(
        MseSettings, {"life_history": fish, "simulations": 60, "procedures": PAPER} | changes
    )
