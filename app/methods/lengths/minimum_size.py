"""What a minimum size would buy, from a finished run. It needs no new fit."""

import math
from dataclasses import replace

import numpy as np

from app.methods.lengths.results import Assumed, LengthsResult, SizeEffect, SizeRow, Status, Values
from app.methods.lengths.settings import SizeLimit
from app.methods.lengths.setup import check_size
from app.science.lengths import model
from app.science.lengths.classes import covering
from app.science.lengths.model import Biology, Fishing, MinimumSize
from app.science.results import Array, Draws, Estimate

# The draws that are worked out, spread evenly over their SPR.
DRAWS = 200
_SIZES = 20


def biology_of(assumed: Assumed) -> Biology:
    """The given biology."""
    return Biology(**{name: getattr(assumed, name) for name in Biology.__dataclass_fields__})


def step_for(linf: float) -> float:
    """The largest power of ten that is at most a thirtieth of L∞."""
    return float(10 ** math.floor(math.log10(linf / 30)))


def _edges(biology: Biology) -> Array:
    # Finer than most samples' classes, so that the answer moves smoothly with the size.
    return covering(0, biology.longest, width=float(np.median(biology.linf)) / 60, through=0)


def _size(length: float | Array, limit: SizeLimit, linf: float) -> MinimumSize:
    return MinimumSize(length, limit.legal_sd or linf / 100, limit.discard_mortality)


def _changes(biology: Biology, fishing: Fishing, size: MinimumSize) -> tuple[Array, Array, Array]:
    """SPR and yield per recruit over those with no minimum size, and the share of today's landings that is under it."""
    edges, fishing = _edges(biology), replace(fishing, f_over_m=np.maximum(fishing.f_over_m, 1e-6))
    now, then = (model.steady_state(biology, fishing, edges, each) for each in (None, size))
    middle = (edges[:-1] + edges[1:]) / 2
    weights = now.catch_shares * middle**biology.weight_b + 1e-300
    loss = np.sum(weights * (1 - size.kept(middle)), axis=-1) / weights.sum(axis=-1)
    return then.spr / now.spr, (then.yield_per_recruit + 1e-300) / (now.yield_per_recruit + 1e-300), loss


def effect(assumed: Assumed, status: Status, draws: Draws, limit: SizeLimit) -> SizeEffect:
    """With the doubt about the biology. Each draw's SPR moves by the ratio that the size gives it."""
    length = limit.legal_size or assumed.legal_size or assumed.l50
    check_size(length, assumed.linf)
    year = draws["year"].tolist().index(status.year)
    stride = max(len(draws["spr"]) // DRAWS, 1)
    rows = np.argsort(draws["spr"][:, year])[stride // 2 :: stride]
    linf, mk, l50, l95 = (draws[name][rows] for name in ("linf", "mk", "l50", "l95"))
    biology = replace(biology_of(assumed), linf=linf, mk=mk, l50=l50, l95=l95)
    fishing = Fishing(*(draws[name][rows, year] for name in ("sl50", "sl95", "f_over_m")))
    gain, yields, loss = _changes(biology, fishing, _size(length, limit, assumed.linf))
    spr = np.minimum(draws["spr"][rows, year] * gain, 1)
    return SizeEffect(
        legal_size=length,
        discard_mortality=limit.discard_mortality,
        spr=Estimate.of(spr),
        p_below_limit=float(np.mean(spr < status.limit)),
        p_below_target=float(np.mean(spr < status.target)),
        first_loss=Estimate.of(loss),
        yield_per_recruit=Estimate.of(yields),
    )


def rows(assumed: Assumed, fit: Values, limit: SizeLimit) -> list[SizeRow]:
    """At the given biology: no minimum size, then round sizes up to 90% of L∞."""
    biology, fishing = biology_of(assumed), Fishing(fit.sl50, fit.sl95, fit.f_over_m)
    last, unit = 0.9 * assumed.linf, step_for(assumed.linf)
    first = min(0.6 * fit.sl50, assumed.l50, last / 2)
    step = unit * math.ceil((last - first) / _SIZES / unit)
    lengths = np.arange(math.ceil(first / step), last / step, dtype=float) * step
    gain, per_recruit, loss = _changes(biology, fishing, _size(lengths, limit, assumed.linf))
    now = model.steady_state(biology, fishing, _edges(biology))
    spr, per_recruit = now.spr * np.append(1, gain), np.append(1, per_recruit)
    most = max(model.yields(biology, fishing, _edges(biology))[1].max(), 1e-300)
    lasting = per_recruit * now.yield_per_recruit * model.recruitment(spr, biology.steepness) / most
    table = np.array([np.append(0, lengths.round(6)), spr, np.append(0, loss), per_recruit, lasting]).T
    return [SizeRow(**dict(zip(SizeRow.model_fields, row, strict=True))) for row in table.tolist()]


def tried(result: LengthsResult, draws: Draws, limit: SizeLimit) -> tuple[SizeEffect, list[SizeRow]]:
    """One size with its doubt, by default the legal size or else that at maturity; and every size without."""
    if "discard_mortality" not in limit.model_fields_set:
        limit = limit.model_copy(update={"discard_mortality": result.assumed.discard_mortality})
    limit = limit.model_copy(update={"legal_sd": limit.legal_sd or result.assumed.legal_sd})
    fit = result.by_year[result.status.year].fit
    return effect(result.assumed, result.status, draws, limit), rows(result.assumed, fit, limit)
