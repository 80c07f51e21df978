"""What weakens the evidence of the sizes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app import methods
from app.core.i18n import Text, _
from app.core.tables import percent, sureness
from app.methods.assessment.results import Remark, side
from app.methods.assessment.setup import Setup
from app.science.assessment import pooling
from app.science.posterior import Posterior

# Samples that end this many years before the catches say little of the stock now.
OLD_SIZES = 5
# A dome matters if it moves the stock by more than this factor, or changes the verdict by at least this probability.
DOME_FACTOR, DOME_PROBABILITY = 1.15, 0.05


def with_dome(setup: Setup) -> Setup:
    """With the age-structured draws moved as far as dome-shaped selectivity moves their medians."""
    fit, dome = setup.sizes.fit, setup.sizes.dome
    if not (fit and dome):
        return setup
    status = dome.b_over_bmsy / float(np.median(fit.posterior.b_over_bmsy[:, -1]))
    moved = replace(fit, status_factor=status, msy_factor=dome.msy / float(np.median(fit.posterior.msy)))
    return replace(setup, sizes=replace(setup.sizes, fit=moved))


def cautions(setup: Setup) -> Iterator[Remark]:
    """From the gravest."""
    sizes = setup.sizes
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
    yield from (Remark(code="age_model_fit" if sizes.fit else "size_fit", text=text) for text in sizes.warnings)


def dome(setup: Setup, posterior: Posterior) -> tuple[list[Remark], list[Text]]:
    """How far dome-shaped selectivity would move the answer: as a caution if that matters, or else as a note."""
    if not setup.sizes.dome:
        return [Remark(code="dome", text=setup.sizes.no_dome)] if setup.sizes.no_dome else [], []
    own, other = (pooling.posterior(setup.stock, each.sizes.fit, setup.plan.seed) for each in (setup, with_dome(setup)))
    now, plain, domed = (each.b_over_bmsy[:, -1] for each in (posterior, own, other))
    p, factor = float(np.mean(now < 1)), float(np.median(domed) / np.median(plain))
    q = float(np.clip(p + np.mean(domed < 1) - np.mean(plain < 1), 0, 1))
    depletion = float(np.median(posterior.depletion[:, -1]))
    text = _(
        "Few large animals can mean heavy fishing, or a gear that misses them (dome-shaped selectivity). If it misses "
        "them, the stock is at about {other} of unfished in place of {own}, and is overfished with a probability of "
        "{q} in place of {p}.",
        other=percent(depletion * factor),
        own=percent(depletion),
        q=sureness(q),
        p=sureness(p),
    )
    if (percent(depletion * factor), sureness(q)) == (percent(depletion), sureness(p)):
        text = _("A gear that misses the largest animals (dome-shaped selectivity) would hardly change the status.")
    matters = max(factor, 1 / factor) > DOME_FACTOR or (side(p) != side(q) and abs(q - p) >= DOME_PROBABILITY)
    return ([Remark(code="dome", text=text)], []) if matters else ([], [text])


def _conflict(setup: Setup) -> Iterator[Remark]:
    """The indices without the sizes, against the sizes."""
    p, q = pooling.overfished(setup.stock, setup.sizes.fit, setup.plan.seed)
    if {side(p), side(q)} == {True, False}:
        text = _(
            "The sizes and the indices disagree. The sizes make an overfished stock {p} probable, and the indices {q}.",
            p=percent(p),
            q=percent(q),
        )
        yield Remark(code="conflicting_sizes", text=text)
