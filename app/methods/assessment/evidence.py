"""What each series says by itself."""

from dataclasses import replace
from typing import Any

import numpy as np

from app import methods
from app.core.i18n import _
from app.core.tables import percent, sureness
from app.methods.assessment.results import Evidence, ScaledIndex
from app.methods.assessment.setup import Setup
from app.science.assessment import draws, indices, pooling
from app.science.assessment.draws import Stock
from app.science.posterior import Posterior
from app.science.results import Estimate


def evidence(setup: Setup, posterior: Posterior, catch_name: str) -> list[Evidence]:
    """The catches, each index and the sizes, then what was not used."""
    stock, sizes = setup.stock, setup.sizes

    def said(part: Stock) -> dict[str, Any]:
        """A series that is all the evidence says what the result says, to the last digit."""
        whole = len(part.indices) == len(stock.indices) and part.depletion == stock.depletion and not sizes.fit
        b = (posterior if whole else draws.posterior(part, setup.plan.seed)).b_over_bmsy[:, -1]
        p = float(np.mean(b < 1))
        finding = _("By itself, it makes an overfished stock {p} probable.", p=sureness(p))
        return {"used": True, "finding": finding, "b_over_bmsy": Estimate.of(b), "p_overfished": p}

    bare = replace(stock, indices=[], depletion=None)
    found = [Evidence(kind="catch", name=catch_name, years=setup.years, **said(bare))]
    groups = indices.agreeing(stock.indices)
    shares = zip(groups, indices.weights(stock.indices, groups).tolist(), strict=True)
    weights = {number: share for group, share in shares for number in group}
    found += [
        Evidence(
            kind="survey" if index.survey else "cpue",
            name=name,
            years=setup.index_years[number],
            weight=weights[number],
            **said(replace(bare, indices=[index])),
        )
        for number, (name, index) in enumerate(zip(setup.names, stock.indices, strict=True))
    ]
    if sizes.name:
        own = _by_age(sizes.fit, setup.plan.seed) if sizes.fit else said(replace(stock, indices=[]))
        title = methods.get(sizes.name).title
        found.append(Evidence(kind="sizes", name=sizes.name, title=title, years=list(sizes.years), **own))
    return [*found, *setup.unused]


def _by_age(fit: pooling.AgeFit, seed: int) -> dict[str, Any]:
    b, weight = pooling.widened(fit, draws.DRAWS, seed).b_over_bmsy[:, -1], 1 - fit.production_share
    p = float(np.mean(b < 1))
    finding = _(
        "The sizes, fitted with the catches and any index, make an overfished stock {p} probable. They give {share} of "
        "the answer, and the rest is what the other evidence says without them.",
        p=sureness(p),
        share=percent(weight),
    )
    return {"used": True, "finding": finding, "b_over_bmsy": Estimate.of(b), "p_overfished": p, "weight": weight}


def scaled_indices(setup: Setup, posterior: Posterior) -> list[ScaledIndex]:
    """Each index times the factor that gives it the same geometric mean as the median B/B_MSY at its times."""
    path = np.log(np.median(posterior.b_over_bmsy, axis=0))
    found = []
    for name, index, years, zeros in zip(setup.names, setup.stock.indices, setup.index_years, setup.zeros, strict=True):
        shift = np.mean(np.interp(index.times, np.arange(len(path)), path) - index.logs)
        values = np.where(np.isin(years, zeros), 0, np.exp(index.logs + shift))
        found.append(ScaledIndex(name=name, times=(index.times + setup.years[0]).tolist(), values=values.tolist()))
    return found
