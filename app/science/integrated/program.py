"""The model as the data of `stan_models/integrated.stan`."""

from typing import Any

import numpy as np

from app.science import ages
from app.science.integrated import model as constants
from app.science.integrated.model import Model

PROGRAM = "integrated"


def model_data(model: Model) -> dict[str, Any]:
    """All of the program's data but its coordinates."""
    by_age = [each for each in model.compositions if each.by == "age"]
    series, indices, priors = [*model.lengths, *by_age], model.indices, model.priors
    sampled = np.unique([year for each in series for year in each.years]).astype(int)
    owner = np.repeat(np.arange(len(series)), [each.shares.shape[1] for each in series]).astype(int)
    effective = np.zeros((len(owner), len(sampled)))
    for number, each in enumerate(series):
        effective[np.ix_(owner == number, np.searchsorted(sampled, each.years))] = each.counts.T
    length_cells = np.vstack([np.empty((0, len(model.midpoints))), *map(model.cells, model.lengths)])
    age_cells = np.vstack([np.empty((0, len(model.ages))), *map(model.cells, by_age)])
    index_series = np.repeat(np.arange(len(indices)), [len(each.years) for each in indices]).astype(int)
    return {
        "T": len(model.catch),
        "catches": model.catch,
        "A": len(model.ages),
        "age": model.ages,
        "L": len(model.midpoints),
        "edge": model.edges[1:-1],
        "midpoint": model.midpoints,
        "Q": len(constants.NODES),
        "node": constants.NODES,
        "node_weight": constants.NODE_WEIGHTS,
        "G": len(model.landmarks),
        "fleet_share": model.fleet_shares,
        "least_width": model.least_widths,
        "past_peak": model.past_peak,
        "Y": len(sampled),
        "sampled": sampled + 1,
        "KL": len(length_cells),
        "length_cells": length_cells,
        "cell_fleet": owner[: len(length_cells)] + 1,
        "KA": len(age_cells),
        "age_cells": age_cells,
        "S": len(series),
        "series_cells": np.equal.outer(np.arange(len(series)), owner).astype(float),
        "effective": effective,
        "least_share": constants.LEAST_SHARE,
        "I": len(indices),
        "N": len(index_series),
        "index_year": np.array([year + 1 for each in indices for year in each.years], dtype=int),
        "index_series": index_series + 1,
        "index_member": np.equal.outer(np.arange(len(indices)), index_series).astype(float),
        "log_index": np.array([value for each in indices for value in each.logs]),
        "index_variance": np.array([value for each in indices for value in each.variances]),
        "index_timing": np.array([each.timing for each in indices])[index_series],
        "is_cpue": np.array([each.cpue for each in indices], dtype=float)[index_series],
        "F": len(model.free),
        "prior_mean": np.array([each.mean for each in priors]),
        "prior_spread": np.diag([each.sd for each in priors])[:, model.free],
        "prior_offset": np.array([each.offset for each in priors]),
        "prior_span": np.array([each.span or 0.0 for each in priors]),
        "prior_open": np.array([each.span is None for each in priors], dtype=float),
        "eggs_follow_weight": int("fecundity_b" not in model.biology),
        "D0": model.first_deviations,
        "max_harvest": ages.MAX_HARVEST,
        "bend": ages.BEND,
        "missing_penalty": constants.MISSING_PENALTY,
        "yield_per_death": constants.YIELD_PER_DEATH,
        "levelling": constants.LEVELLING,
        "levelling_middle": constants.LEVELLING_MIDDLE,
    }
