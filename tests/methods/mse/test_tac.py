from dataclasses import replace

import numpy as np
import pytest

from app.core.errors import InputError
from app.data.observations import Observations
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.settings import TacSettings
from app.methods.mse.tac import limits

CATCHES = dict(zip(range(2009, 2021), [10, 20, 30, 40, 50, 60, 50, 40, 50, 60, 50, 40], strict=True))
INDEX = {year: 2 * 0.9 ** (year - 2009) for year in CATCHES}
KNOWN = {"depletion": 0.3, "m": 0.2, "fmsy_over_m": 0.5, "bmsy_over_b0": 0.4, "linf": 100, "k": 0.2, "t0": 0, "l50": 50}


def run(index=None, assessment=None, catches=CATCHES, **settings):
    data = Observations(catch={"landings": catches}, index={"cpue": INDEX} if index is None else index)
    return limits(TacSettings(**{"cv": 0} | settings), data, assessment, 1).result


def medians(result):
    return {name: tac.median for name, tac in result.tac.items()}


def test_each_formula():
    index, slope, dcac = np.array([*INDEX.values()]), np.log(0.9), 500 / (12 + 0.7 / 0.04)
    expected = {
        "AvC": 500 / 12,
        "CurC": 40,
        "CC1": 48,
        "CC4": 33.6,
        "MCD": 25,
        "MCD5010": 12.5,
        "MCD4010": 25 * 2 / 3,
        "DCAC": dcac,
        "DCACs": dcac,
        "DCAC5010": dcac / 2,
        "Islope1": 0.8 * 48 * (1 + 0.4 * slope),
        "Itarget1": 24 * (index[-5:].mean() / (0.8 * index[-10:].mean())) ** 2,
        "Iratio": 40 * index[-2:].mean() / index[-5:-2].mean(),
        "GB_slope": 40 * (1 + slope),
    }
    result = run(**KNOWN, procedures=list(expected))
    assert medians(result) == pytest.approx(expected)
    assert result.year == 2021


def test_a_rising_index_takes_the_other_branches():
    index = {year: 1.5 ** (year - 2009) for year in CATCHES}
    values = np.array([*index.values()])
    ratio = values[-5:].mean() / values[-10:].mean()
    found = medians(run({"cpue": index}))
    assert (found["GB_slope"], found["Itarget1"]) == pytest.approx((48, 24 * (1 + (ratio - 0.8) / 0.7)))


def test_dbsra_says_when_no_stock_size_fits():
    pulse = {year: 1000 if year == 1980 else 0.01 for year in range(1978, 2021)}
    result = run(
        **KNOWN | {"depletion": 0.02, "l50": 80, "m": 0.5, "fmsy_over_m": 1}, catches=pulse, procedures=["DBSRA"]
    )
    assert "smallest stock that survives" in " ".join(result.notes)


def test_draws_have_the_cv_and_do_not_depend_on_the_procedures():
    every, one = run(**KNOWN, cv=0.1), run(**KNOWN, cv=0.1, procedures=["MCD"])
    assert every.tac["MCD"] == one.tac["MCD"]
    assert every.tac["AvC"].upper / every.tac["AvC"].lower == pytest.approx(np.exp(3.92 * 0.1), rel=0.04)


def test_a_procedure_that_lacks_an_input_is_listed_with_it():
    result = run({}, depletion=0.3, m=0.2, procedures=["MCD", "DCAC", "DBSRA", "Iratio", "curE"])
    assert list(result.tac) == ["MCD"]
    for name, word in {"DCAC": "fmsy_over_m", "DBSRA": "l50", "Iratio": "2016–2020", "curE": "no catch limit"}.items():
        assert word in result.unavailable[name]
    assert "5 years of catch" in run(catches={2019: 1, 2020: 2}).unavailable["CC1"]


def test_an_index_is_never_guessed_or_filled():
    two = {"trawl": INDEX, "line": {year: value for year, value in INDEX.items() if year != 2013}}
    assert "trawl, line" in run(two).unavailable["Iratio"]
    chosen = run(two, index_series="line")
    assert "Iratio" in chosen.tac
    assert "2013" in chosen.unavailable["Itarget1"]
    assert "is not used" in run({"cpue": INDEX | {2021: 1}}).notes[0]
    with pytest.raises(InputError, match="no index “net”"):
        run(two, index_series="net")


def test_a_rule_multiplies_then_ramps_then_caps():
    rule = {"name": "Mine", "base": "CC1", "multiplier": 0.5, "trigger": 0.4, "limit": 0.2, "max_change": 0.25}
    found = [medians(run(**KNOWN, rules=[rule], last_tac=last))["Mine"] for last in (None, 40, 4, 13)]
    assert found == pytest.approx([12, 30, 5, 12])
    assert "depletion" in run(rules=[rule]).unavailable["Mine"]


def test_an_assessment_gives_what_the_settings_leave_out(assessment):
    result = run(assessment=assessment)
    depletion, fmsy = np.median(assessment.depletion), np.median(assessment.fmsy)
    assert medians(result)["DCAC"] == pytest.approx(assessment.catches.sum() / (40 + (1 - depletion) / (0.5 * fmsy)))
    assert "“m”" in result.unavailable["DBSRA"]
    assert medians(run(assessment=assessment, depletion=0.5))["MCD"] == pytest.approx(assessment.catches.mean())
    assert "did not converge" in run(assessment=replace(assessment, converged=False)).warnings[0]


def test_a_zero_in_a_survey_counts_where_the_formula_allows_and_is_always_said():
    index = INDEX | {2020: 0}
    values, result = np.array([*index.values()]), run({"survey": index})
    assert result.tac["Iratio"].median == pytest.approx(40 * values[-2:].mean() / values[-5:-2].mean())
    assert result.tac["Itarget1"].median < run().tac["Itarget1"].median
    for name in ("Islope1", "GB_slope"):
        assert "zero in 2020" in result.unavailable[name]
    assert "“survey” is zero in 2020" in result.warnings[0]
    assert "divides by it" in run({"survey": INDEX | {2016: 0, 2017: 0, 2018: 0}}).unavailable["Iratio"]
    assert "zero in 2021" in run({"survey": INDEX | {2021: 0}}).warnings[0]
    old = run({"survey": INDEX | {2015: 0}})
    assert (old.warnings, old.tac["Islope1"]) == ([], run().tac["Islope1"])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"last_tac": 45_000}, "“last_tac” (45,000) and the largest recent catch (60)"),
        ({"linf": 1000}, "not millimetres"),
        ({"m": 0.017}, "“m” (0.017) and “k” (0.2)"),
        ({"catches": dict.fromkeys(CATCHES, 4e7)}, "not kilograms"),
    ],
)
def test_a_value_in_another_unit_is_said(settings, words):
    assert run(**KNOWN, last_tac=45).warnings == []
    (warning,) = run(**KNOWN | settings).warnings
    assert words in warning


def test_a_procedure_in_its_later_years_gives_what_it_gives_in_the_simulation(simulator):
    stock = simulator(simulations=2, years=7, observation="generic")
    for name in ("AvC", "CurC", "CC4", "MCD", "DCAC", "DCACs", "Islope1", "Itarget1", "Iratio"):
        procedure, log = PROCEDURES[name], []
        stock.paths(
            replace(
                procedure, index_years=10, advise=lambda seen, p=procedure, log=log: log.append(seen) or p.advise(seen)
            )
        )
        seen = log[-1]
        known = {
            key: getattr(seen, key)[0] for key in ("depletion", "first_depletion", "m", "fmsy_over_m", "bmsy_over_b0")
        }
        catches, index = (dict(enumerate(each[:, 0].tolist(), 1901)) for each in (seen.catches, seen.index))
        found = run(
            {"cpue": index}, catches=catches, procedures=[name], base_year=1972, last_tac=seen.last_advice[0], **known
        )
        assert medians(found)[name] == pytest.approx(procedure.advise(seen)[0]), name


def test_what_a_procedure_needs_of_its_base_years():
    later = CATCHES | dict.fromkeys(range(2021, 2027), 90)
    index = {"cpue": dict.fromkeys(set(later) - {2012, 2021}, 1.0)}
    lacking = run(index, catches=later, base_year=2020, **KNOWN).unavailable
    assert (lacking["Itarget1"], "Iratio" in lacking) == ("Needs an index above zero for 2012.", False)
    assert "first_depletion" in lacking["DCACs"]
    assert "5 years of catch" in run(base_year=2012).unavailable["CC1"]
    with pytest.raises(InputError, match=r"base_year.*2009–2020"):
        run(base_year=2021)
