"""The science against the answers of the LBSPR package and of ICES's application."""

import json

import numpy as np
import pytest

from app.science.lengths import fit, indicators, model
from app.science.lengths.model import Biology, Fishing, MinimumSize

NAMES = ("sl50", "sl95", "fm", "spr")


@pytest.fixture
def answers(shared):
    return json.loads((shared / "reference/peers/answers.json").read_text())


def table(shared, name):
    cells = np.genfromtxt(shared / "reference/peers" / name, delimiter=",")
    return cells[1:, 0], np.nan_to_num(cells[1:, 1:].T)


@pytest.mark.parametrize("name", ["vignette", "fine_bins", "all_options", "size_limit"])
def test_the_steady_state(answers, name):
    known = answers["lbspr"]["simulations"][name]
    given = known["inputs"]
    biology = Biology(**{key: given[key] for key in Biology.__dataclass_fields__ if key in given})
    fishing = Fishing(given["sl50"], given["sl95"], given["fm"])
    edges = np.arange(given["bin_min"], given["bin_max"] + 1, given["width"], dtype=float)
    limit = [given.get(key) for key in ("legal_size", "legal_sd", "discard_mortality")]
    size = MinimumSize(*limit) if limit[0] else None
    state = model.steady_state(biology, fishing, edges, size, as_lbspr=True)
    per_recruit, lasting = model.yields(biology, fishing, edges, size, as_lbspr=True)
    recruits = model.recruitment(state.spr, biology.steepness)
    found = {
        "spr": state.spr,
        "relative_recruitment": recruits,
        "relative_ypr": state.yield_per_recruit / per_recruit.max(),
        "relative_yield": state.yield_per_recruit * recruits / lasting.max(),
        "fm_at_max_yield": model.EFFORTS[lasting.argmax()],
        "fm_at_spr40": model.effort_for(0.4, biology, fishing, edges, size, as_lbspr=True),
        "catch_share": state.catch_shares,
    }
    for key, value in found.items():
        assert value == pytest.approx(known[key], abs=1e-6), key


@pytest.mark.parametrize("name", ["example", "example_offset_bins", "silk_snapper", "nephrops"])
def test_every_fit_reaches_the_optimum(answers, shared, name):
    known = answers["lbspr"]["fits"][name]
    middle, counts = table(shared, known["file"])
    half = (middle[1] - middle[0]) / 2
    fits = fit.fit(Biology(**known["inputs"]), np.append(middle - half, middle[-1] + half), counts)
    for row, year in enumerate(known["years"].values()):
        best = year["optimum"]
        assert fits.estimates[row, :3] == pytest.approx([best[key] for key in NAMES[:3]], rel=1e-3)
        assert fits.estimates[row, 3] == pytest.approx(best["spr"], abs=1e-4)
        assert fits.errors[row] == pytest.approx([best["se"][key] for key in NAMES], rel=0.01)
        assert fits.flags[row] == year["peer"]["flag"]
    assert fit.smooth(np.array([year["peer"]["spr"] for year in known["years"].values()])) == pytest.approx(
        known["smoothed_spr"], abs=1e-8
    )


@pytest.mark.parametrize("name", ["nephrops", "silk_snapper"])
def test_the_indicators(answers, shared, name):
    known = answers["indicators"][name]
    given = dict(known["inputs"])
    lengths, counts = indicators.regroup(*table(shared, known["file"]), given.pop("width"))
    found = [indicators.indicators(lengths, row, mk=1.5, **given) for row in counts]
    for key, values in known["by_year"].items():
        if key != "year":
            assert [getattr(each, key) for each in found] == pytest.approx(values, rel=1e-4 if "max" in key else 1e-8)
