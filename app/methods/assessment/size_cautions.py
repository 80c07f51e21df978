"""What weakens the evidence of the sizes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app import methods
from app.core.i18n import _
from app.core.tables import percent, sureness
from app.methods.assessment.results import Remark, side
from app.methods.assessment.setup import Setup
from app.science.assessment import draws, pooling
from app.science.posterior import Posterior

# Samples that end this many years before the catches say little of the stock now.
OLD_SIZES = 5


def with_dome(setup: Setup) -> Setup:
    """With the age-structured draws moved as far as dome-shaped selectivity moves their medians."""
    fit, dome = setup.sizes.fit, setup.sizes.dome
    if not (fit and dome):
        return setup
    status = dome.b_over_bmsy / float(np.median(fit.posterior.b_over_bmsy[:, -1]))
    moved = replace(fit, status_factor=status, msy_factor=dome.msy / float(np.median(fit.posterior.msy)))
    return replace(setup, sizes=replace(setup.sizes, fit=moved))


def cautions(setup: Setup, posterior: Posterior) -> Iterator[Remark]:
    """From the gravest."""
    sizes, seed = setup.sizes, setup.plan.seed
    if sizes.setback:
        text = _("The age-structured model gave no answer, so the sizes do not count. {reason}", reason=sizes.setback)
        if sizes.name:
            text = _(
                "The age-structured model gave no answer, so the sizes count only through “{method}”. {reason}",
                method=methods.get(sizes.name).title,
                reason=sizes.setback,
            )
        yield Remark(code="no_age_model", text=text)
    if not sizes.name:
        return
    if setup.stock.indices:
        yield from _conflict(setup)
    if setup.years[-1] - sizes.years[-1] >= OLD_SIZES:
        text = _("The sizes end in {year}, so they say little of the stock since.", year=sizes.years[-1])
        yield Remark(code="old_sizes", text=text)
    yield from (Remark(code="size_fit", text=text) for text in sizes.warnings)
    if sizes.dome:
        own, other = (pooling.posterior(setup.stock, each.sizes.fit, seed) for each in (setup, with_dome(setup)))
        now, plain, domed = (each.b_over_bmsy[:, -1] for each in (posterior, own, other))
        p = float(np.mean(now < 1))
        text = _(
            "Few large animals can mean heavy fishing, or a gear that misses them. With such dome-shaped selectivity, "
            "B/B_MSY would be about {other:.2f} in place of {own:.2f}, and an overfished stock {q} probable in place "
            "of {p}.",
            other=float(np.median(now) * np.median(domed) / np.median(plain)),
            own=float(np.median(now)),
            q=sureness(float(np.clip(p + np.mean(domed < 1) - np.mean(plain < 1), 0, 1))),
            p=sureness(p),
        )
        yield Remark(code="dome", text=text)


def _conflict(setup: Setup) -> Iterator[Remark]:
    """The indices without the sizes, against the sizes."""
    stock, fit, seed = setup.stock, setup.sizes.fit, setup.plan.seed
    by_sizes = pooling.widened(fit, draws.DRAWS, seed) if fit else draws.posterior(replace(stock, indices=[]), seed)
    by_indices = draws.posterior(replace(stock, depletion=None), seed)
    p, q = (float(np.mean(each.b_over_bmsy[:, -1] < 1)) for each in (by_sizes, by_indices))
    if {side(p), side(q)} == {True, False}:
        text = _(
            "The sizes and the indices disagree. The sizes make an overfished stock {p} probable, and the indices {q}.",
            p=percent(p),
            q=percent(q),
        )
        yield Remark(code="conflicting_sizes", text=text)
