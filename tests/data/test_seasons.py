import pytest
from hypothesis import given
from hypothesis import strategies as st

from app import methods
from app.core.errors import InputError
from app.data.catches import CatchChoice, catch_history, stock_catches
from app.data.observations import Observations
from app.methods import jobs

# From May to January, with a closure in between.
OPEN = (1, *range(5, 13))


def stock(years=range(2020, 2024), incomplete=(), months=(), **totals):
    """A month's catch is its year's last two digits."""
    monthly = {year: dict.fromkeys(OPEN, year % 100) for year in years} | dict(months)
    catch = {year: sum(each.values()) for year, each in monthly.items()} | {int(k[1:]): v for k, v in totals.items()}
    return Observations(catch={"C": catch}, monthly_catch={"C": monthly}, incomplete_years=list(incomplete))


def by_season(data, start=5, **choice):
    found = stock_catches(data, CatchChoice(season_start=start, **choice), min_years=1)
    return dict(zip(found.years, found.tonnes, strict=True)), " ".join(found.notes)


def test_a_season_takes_its_january_from_the_next_year_and_part_seasons_are_named():
    catches, said = by_season(stock())
    assert catches == {2020: 8 * 20 + 21, 2021: 8 * 21 + 22, 2022: 8 * 22 + 23}
    assert "seasons that start in May" in said
    assert "left out: 2019/20, 2023/24" in said


def test_the_january_of_an_incomplete_year_ends_the_last_season_in_a_job_too():
    data = stock(range(2010, 2024), months={2024: {1: 7, 2: 0, 5: 0}}, incomplete=[2024])
    job = jobs.prepare(methods.get("catch-only"), data, {"season_start": 5}, 1)
    assert by_season(job.data)[0][2023] == 8 * 23 + 7
    assert 2024 not in by_season(job.data)[0]
    assert 2024 not in stock_catches(job.data, CatchChoice(), min_years=1).years


def test_a_season_is_whole_without_the_months_in_which_nothing_is_ever_landed():
    catches, said = by_season(stock(months={year: {6: 10, 9: 5} for year in range(2020, 2024)}))
    assert catches == dict.fromkeys(range(2020, 2024), 15)
    assert "left out" not in said


def test_only_the_five_nearest_years_say_which_months_are_closed():
    for old, whole in ((2018, True), (2019, False)):
        months = {year: {6: 10, 1: 1 if year == old else 0} for year in range(2015, 2024)}
        assert (2023 in by_season(stock((), months=months))[0]) == whole


@pytest.mark.parametrize("totals", [{"y2019": 90}, {"y2021": 500}])
def test_years_whose_months_are_lacking_or_do_not_add_up_are_refused_unless_split(totals):
    year = next(iter(totals))[1:]
    with pytest.raises(InputError, match=f"no months that add up to its catch in {year}.*split_yearly_catches"):
        by_season(stock(**totals))
    catches, said = by_season(stock(**totals), split_yearly_catches=True)
    assert catches[int(year)] == pytest.approx(8 / 9 * sum(totals.values()) + (int(year) + 1) % 100)
    assert f"no months in {year}. They were split" in said


def test_a_scenario_needs_months_only_in_its_own_years():
    catches, _said = by_season(stock(y2019=90), catch_scenario=[{"first_year": 2021, "multiplier": 2}])
    assert catches == {2021: 2 * (8 * 21 + 22), 2022: 2 * (8 * 22 + 23)}


def test_a_later_row_of_the_same_series_keeps_the_years_that_an_earlier_one_split():
    data, split = stock(y2018=80, y2019=90), {"split_yearly_catches": True}
    plain = by_season(data, **split)[0]
    doubled = by_season(data, **split, catch_scenario=[{}, {"first_year": 2022, "multiplier": 2}])[0]
    assert min(plain) == 2018
    assert doubled == plain | {2022: 2 * plain[2022]}


def test_a_season_is_never_ignored():
    with pytest.raises(InputError, match="no whole year of monthly catches"):
        by_season(stock((), y2020=5, y2021=6), split_yearly_catches=True)
    with pytest.raises(InputError, match="no whole season"):
        by_season(stock([2020]))
    with pytest.raises(InputError, match="cannot sum catches by season"):
        catch_history(stock().catch, CatchChoice(season_start=5), min_years=1)


@given(st.lists(st.floats(1, 1000), min_size=36, max_size=36), st.integers(2, 12))
def test_no_tonne_between_the_part_seasons_is_lost_or_counted_twice(tonnes, start):
    months = {2020 + n: dict(enumerate(tonnes[12 * n : 12 * n + 12], 1)) for n in range(3)}
    catches, _said = by_season(stock((), months=months), start)
    assert list(catches.values()) == pytest.approx([sum(tonnes[start - 1 + at : start + 11 + at]) for at in (0, 12)])


@pytest.mark.parametrize("method", ["assessment", "production", "catch-only"])
def test_every_assessment_checks_the_seasons(method):
    data = stock(range(2010, 2024), y2009=50).model_copy(update={"index": {"I": dict.fromkeys(range(2010, 2020), 1.0)}})
    with pytest.raises(InputError, match="in 2009, so it cannot be summed by season"):
        jobs.prepare(methods.get(method), data, {"season_start": 5}, 1)
