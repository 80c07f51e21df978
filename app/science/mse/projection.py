"""The closed loop: observe the simulated stock, let a procedure advise, fish, and repeat."""

from dataclasses import dataclass, replace

import numpy as np

from app.science.mse.controls import Controls
from app.science.mse.dynamics import BIOMASS, CATCH, SPAWNING, F, advance, start_record
from app.science.mse.history import History
from app.science.mse.length_samples import Sampler
from app.science.mse.parts import ImplementationParameters, ObservationParameters, Span, ends, middle
from app.science.mse.procedures import Observed, Procedure
from app.science.mse.results import INDEX_BASE_YEARS
from app.science.mse.size_limits import Regulated, regulate
from app.science.results import Array

# A simulated index is scaled to the real one over its last years that have a value.
_JOINING_YEARS = 5


@dataclass(frozen=True)
class Future:
    """A history, and every error that procedures will meet after it, by projected year and simulation."""

    history: History
    # What is known at the first update.
    seen: Observed
    recruitment: Array
    catch_factors: Array
    index_factors: Array
    index_beta: Array
    depletion_factors: Array
    tac_factors: Array
    effort_factors: Array
    length_sample: int = 0


def _index(history: History, biomass: Array, beta: Array) -> Array:
    """Total biomass^beta, in units of unfished spawners. The floor keeps a collapsed stock's logarithm finite."""
    index: Array = np.maximum(biomass / history.stock.s0, 1e-30) ** beta
    return index


def draw_future(
    history: History, observation: ObservationParameters, implementation: ImplementationParameters, recruits: Span
) -> Future:
    """Draw the errors. With an assessment, the catches that procedures see of the past are the real ones."""
    block, stock, references = history.block, history.stock, history.references
    model, n, years = block.model, block.model.historical_years, block.model.years

    def bias(name: str) -> Array:
        row: Array = block.factors(f"{name} bias", getattr(observation, f"{name}_bias"))[0]
        return row

    catch = bias("catch") * block.factors("catch", observation.catch_error, n + years)
    index = block.factors("index", observation.index_error, n + years)
    if any(ends(observation.index_creep)):
        index *= (1 + block.uniform("creep", observation.index_creep)) ** np.arange(1 - n, years + 1)[:, None]
    # Uniform in its logarithm, as in openMSE, so that an index is as likely to overstate change as to hide it.
    low, high = np.log(ends(observation.index_beta))
    beta = np.exp(block.uniform("beta", (low, high)))
    depletion = bias("depletion") * block.factors("depletion error", observation.depletion_error, years)
    first_depletion = history.depletion * depletion[0]
    seen = Observed(
        catches=np.outer(model.assessed.catches, np.ones(block.size))
        if model.assessed
        else history.record[:, CATCH] * catch[:n],
        index=_index(history, history.record[:, BIOMASS], beta) * index[:n],
        n=n,
        depletion=first_depletion,
        first_depletion=first_depletion,
        m=stock.m * bias("m"),
        fmsy_over_m=references.fmsy / stock.m * bias("fmsy_over_m"),
        bmsy_over_b0=references.smsy / stock.s0 * bias("bmsy_over_b0"),
        maturity_age=history.maturity_age,
        first_year=model.monitoring.first_year,
        linf=middle(model.biology.linf),
        k=middle(model.biology.k),
    )
    return Future(
        history,
        seen,
        recruitment=block.uniform("future recruitment", recruits),
        catch_factors=catch[n:].copy(),
        index_factors=index[n:].copy(),
        index_beta=beta,
        depletion_factors=depletion,
        tac_factors=block.uniform("overage", implementation.mean) * block.factors("tac", implementation.cv, years),
        effort_factors=block.factors("catchability", model.fleet.catchability_cv, years),
        length_sample=observation.length_sample,
    )


@dataclass(frozen=True)
class Run:
    """One procedure's projected years in one block of simulations. Every array is by year and simulation."""

    future: Future
    regulated: Regulated
    record: Array
    # By year, age and simulation; empty unless lengths or discards call for it.
    exposed: Array

    def paths(self) -> Array:
        """Y/MSY, S/S_MSY and F/F_MSY."""
        record, references = self.record, self.future.history.references
        return np.stack(
            [
                record[:, CATCH] / references.msy,
                record[:, SPAWNING] / references.smsy,
                record[:, F] / self.regulated.fmsy,
            ]
        )

    def observed(self) -> Array:
        """The catch as it is reported, and the index over its mean in the last historical years."""
        future = self.future
        index = _index(future.history, self.record[:, BIOMASS], future.index_beta) * future.index_factors
        base = future.seen.index[-INDEX_BASE_YEARS:].mean(axis=0)
        return np.stack([self.record[:, CATCH] * future.catch_factors, index / base])

    def totals(self) -> Array:
        """By simulation: the mean F, that of the last historical year, and the weights landed and released."""
        history, f, released = self.future.history, self.record[:, F], np.zeros(self.record.shape[-1])
        if self.regulated.released is not None:
            weight = history.stock.selectivity * history.stock.landed_weight() * self.regulated.released
            released = np.einsum("ys,yas,as->s", f, self.exposed, weight)
        return np.stack([f.mean(axis=0), history.record[-1, F], self.record[:, CATCH].sum(axis=0), released])


def project(future: Future, procedure: Procedure, interval: int, last_tac: float | None = None) -> Array:
    """Y/MSY, S/S_MSY and F/F_MSY under one procedure, each by year and simulation."""
    return run(future, procedure, interval, last_tac).paths()


def run(future: Future, procedure: Procedure, interval: int, last_tac: float | None = None) -> Run:
    """Follow one procedure. Its first update has all the historical years; later ones wait for late data."""
    history, first = future.history, replace(future.seen, memory={})
    model, controls = history.block.model, procedure.controls or Controls()
    n, years, size = first.n, model.years, history.block.size
    interval, regulated = procedure.interval or interval, regulate(history, controls)
    stock = regulated.stock

    numbers = history.numbers.copy()
    numbers[0] *= future.recruitment
    deviations = history.future_deviations * future.recruitment
    record = start_record(stock, numbers, years)
    record[0, F] = history.record[-1, F]
    per_advice, max_f = _fishing(future, procedure, controls)
    advice = np.full(size, last_tac) if procedure.sets == "tac" and last_tac is not None else None

    catches, index = np.empty((n + years, size)), np.empty((n + years, size))
    catches[:n], index_factors = first.catches, future.index_factors
    if procedure.recorded:
        index[:n], index_factors = _as_recorded(future)
    elif procedure.index_years:
        index[:n] = first.index
    sampled = procedure.lengths == "always"
    exposed = np.empty((years if sampled or regulated.released is not None else 0, *numbers.shape))
    lengths = None if procedure.lengths == "never" else Sampler(history, future.length_sample, controls)
    for start in range(0, years, interval):
        stop, known = min(start + interval, years), max(start - model.monitoring.lag, 0)
        depletion = record[known, SPAWNING] / stock.s0 * future.depletion_factors[known] if known else first.depletion
        seen = replace(
            first,
            catches=catches[: n + known],
            index=index[: n + known],
            depletion=depletion,
            last_advice=advice,
            lag=start - known,
            lengths=lengths.after(exposed[: known if sampled else 0]) if lengths else None,
        )
        advice = _advice(procedure, seen, size)
        allowed = (
            np.minimum(advice, controls.effort_cap) if procedure.sets == "effort" and controls.effort_cap else advice
        )
        fishing, by_catch = np.multiply(per_advice[start:stop], allowed, order="C"), procedure.sets == "tac"
        advance(stock, numbers, fishing, by_catch, deviations[start:], max_f, record[start:], exposed[start:])
        catches[n + start : n + stop] = record[start:stop, CATCH] * future.catch_factors[start:stop]
        if procedure.index_years or procedure.recorded:
            true_index = _index(history, record[start:stop, BIOMASS], future.index_beta)
            index[n + start : n + stop] = true_index * index_factors[start:stop]
    return Run(future, regulated, record[:years], exposed)


def _advice(procedure: Procedure, seen: Observed, size: int) -> Array:
    """The simulations that a slow procedure is not tried on are left unfished, and are never reported."""
    tried = procedure.most_simulations or size
    return procedure.advise(seen) if tried >= size else np.pad(procedure.advise(seen.first(tried)), (0, size - tried))


def _fishing(future: Future, procedure: Procedure, controls: Controls) -> tuple[Array, float | Array]:
    """The catch or F that one unit of advice gives, by year, and the highest F.

    With o the open share of the effort, advice u gives F = u o F_n, and under a TAC a cap c keeps F to c o F_n.
    """
    history = future.history
    model = history.block.model
    usual = controls.open_share(model.fleet.monthly_effort) * history.record[-1, F]
    if procedure.sets == "effort":
        return usual * future.effort_factors, model.max_f
    if procedure.sets == "reference":
        return np.broadcast_to(history.references.fmsy, future.tac_factors.shape), model.max_f
    if controls.effort_cap:
        return future.tac_factors, np.minimum(model.max_f, controls.effort_cap * usual)
    return future.tac_factors, model.max_f


def _as_recorded(future: Future) -> tuple[Array, Array]:
    """The past index with its gaps, and the factors of the future one, which carry on in the real index's unit."""
    monitoring, past, factors = future.history.block.model.monitoring, future.seen.index, future.index_factors
    if (real := monitoring.real_index) is not None:
        recent = np.flatnonzero(real > 0)[-_JOINING_YEARS:]
        past, factors = real[:, None], factors * real[recent].sum() / past[recent].sum(axis=0)
    elif monitoring.index_years is not None:
        past = np.where(np.arange(len(past))[::-1, None] < monitoring.index_years, past, np.nan)
    return past, factors * np.nan if monitoring.index_years == 0 else factors
