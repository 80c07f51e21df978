"""Simulated stocks with their truth, on which a method of assessment can be tried."""

from dataclasses import dataclass

from app.data.lengths import LengthSample
from app.data.observations import Observations
from app.methods.mse.settings import MseSettings
from app.methods.mse.simulation import simulate
from app.science.mse.biology import draw_traits
from app.science.mse.controls import Controls
from app.science.mse.dynamics import CATCH, SPAWNING, F
from app.science.mse.length_samples import Sampler
from app.science.mse.projection import draw_future
from app.science.results import Array


@dataclass(frozen=True)
class SimulatedStock:
    """`data` has the errors of observation. The rest is true: the series are by year, and B is spawning biomass."""

    data: Observations
    catch: Array
    depletion: Array
    b_over_bmsy: Array
    f_over_fmsy: Array
    msy: float
    # m, linf, k, t0, l50, l95, weight_a, weight_b, length_cv, steepness and sigma.
    traits: dict[str, float]


def simulated_stocks(
    settings: MseSettings, seed: int, *, unfished_biomass: float = 100_000.0, last_year: int = 2025
) -> list[SimulatedStock]:
    """The history of each simulation, with `index_history` years of index and `length_history` years of lengths.

    Animals are caught and measured at the length of their whole age, at which they also spawn.
    """
    simulator = simulate(settings, None, seed)[0]
    model, stocks = simulator.model, []
    years = list(range(last_year + 1 - model.historical_years, last_year + 1))
    indexed = slice(None if settings.index_history is None else max(len(years) - settings.index_history, 0), None)
    for past in simulator.histories:
        seen = draw_future(past, model.observation, model.implementation, 1.0).seen
        sampler = Sampler(past, model.observation.length_sample, Controls())
        counts, edges = sampler.after(past.numbers[:0]).counts, sampler.edges.tolist()
        traits = draw_traits(past.block) | {"steepness": past.stock.steepness}
        traits["sigma"] = past.block.uniform("sigma", model.recruitment.sigma)
        for i in range(past.block.size):
            index = dict(zip(years[indexed], seen.index[indexed, i].tolist(), strict=True))
            lengths = {
                year: LengthSample(unit="cm", width=edges[1], counts=dict(zip(edges, each.tolist(), strict=False)))
                for year, each in zip(years[-len(counts) :], counts[..., i], strict=True)
            }
            data = Observations(
                catch={
                    "simulated catch": dict(zip(years, (unfished_biomass * seen.catches[:, i]).tolist(), strict=True))
                },
                index={"simulated survey": index} if index else {},
                lengths={} if settings.length_history == 0 else {"simulated lengths": lengths},
            )
            record, references = past.record[..., i], past.references
            stocks.append(
                SimulatedStock(
                    data,
                    catch=unfished_biomass * record[:, CATCH],
                    depletion=record[:, SPAWNING] / past.stock.s0[i],
                    b_over_bmsy=record[:, SPAWNING] / references.smsy[i],
                    f_over_fmsy=record[:, F] / references.fmsy[i],
                    msy=unfished_biomass * float(references.msy[i]),
                    traits={name: float(each[i]) for name, each in traits.items()},
                )
            )
    return stocks
