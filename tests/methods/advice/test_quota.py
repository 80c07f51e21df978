from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.data.observations import Observations
from app.methods.advice import quota

EVEN = dict.fromkeys(range(1, 13), 10.0)
LATE = dict(enumerate([0, 0, 5, 5, 10, 10, 10, 10, 20, 20, 10, 0], 1))


def track(months, tac, today=date(2026, 9, 10), series=None, incomplete=(2026,), **totals):
    catch = {year: sum(each.values()) for year, each in months.items()} | {int(k[1:]): v for k, v in totals.items()}
    data = Observations(catch={"C": catch}, monthly_catch={"C": months}, incomplete_years=list(incomplete))
    return quota.track(data, year=2026, tac=tac, series=series, today=today)


def first(months, n, factor=1):
    return {month: factor * tonnes for month, tonnes in months.items() if month <= n}


def test_the_date_follows_the_season_and_not_the_calendar():
    # 100 t by the end of August is half of a 200 t year; September adds 40 t, and 20 of October's 40 t are left.
    found = track({2025: LATE, 2026: first(LATE, 8, 2)}, tac=160)
    assert (found.state, found.landed, found.remaining, found.share) == ("under", 100, 60, 0.625)
    assert found.forecast.year_total == pytest.approx(200)
    assert found.forecast.date_reached == date(2026, 10, 16)
    assert [each.expected for each in found.months[7:]] == pytest.approx([None, 140, 180, 200, 200])
    assert "about 16 October 2026" in quota.sentences(found)[1]
    assert found.notes == []
    late = track({2025: LATE, 2026: first(LATE, 8, 2)}, tac=160, today=date(2026, 11, 1))
    assert "That date has passed" in late.notes[0]


def test_each_year_counts_equally_and_gives_its_own_date():
    found = track({2024: first(EVEN, 12, 50), 2025: LATE, 2026: first(LATE, 8, 2)}, tac=125).forecast
    assert found.year_total == pytest.approx(100 / ((8 / 12 + 0.5) / 2))
    assert (found.earliest, found.latest) == (date(2026, 9, 19), date(2026, 10, 31))
    assert found.earliest < found.date_reached < found.latest


def test_a_tac_that_will_not_be_reached_has_no_date():
    found = track({2025: EVEN, 2026: first(EVEN, 6)}, tac=121)
    assert found.forecast.date_reached is None
    assert "end near 120 t" in quota.sentences(found)[1]


def test_the_running_month_counts_only_its_days_and_future_zeros_are_no_reports():
    months = first(EVEN, 8) | {9: 10 / 3, 10: 0, 11: 0, 12: 0}
    found = track({2025: EVEN, 2026: months}, tac=110)
    assert found.last_month == 9
    assert found.forecast.year_total == pytest.approx(120)
    assert found.forecast.date_reached == date(2026, 11, 30)


def test_only_the_last_five_whole_years_whose_months_add_up_give_the_season():
    months = dict.fromkeys(range(2016, 2026), EVEN) | {2026: first(EVEN, 6)}
    found = track(months, tac=100, incomplete=(2024, 2026), y2023=500)
    assert found.forecast.pattern_years == [2019, 2020, 2021, 2022, 2025]


@pytest.mark.parametrize(
    ("months", "words"),
    [
        ({2026: first(EVEN, 6)}, "No earlier year"),
        ({2025: LATE, 2026: {1: 3.0}}, "hardly begun"),
        ({2026: {1: 3.0, 3: 2.0}}, "Nothing is reported for February"),
    ],
)
def test_no_date_is_guessed(months, words):
    found = track(months, tac=100)
    assert found.forecast is None
    assert words in " ".join(found.notes)


def test_a_reached_tac_names_its_month():
    found = track({2025: EVEN, 2026: first(EVEN, 8)}, tac=55)
    assert (found.state, found.month_reached, found.remaining, found.forecast) == ("reached", 6, -25, None)


@pytest.mark.parametrize(
    ("landed", "tac", "state"), [(79.9, 100, "under"), (80, 100, "near"), (100, 100, "reached"), (1, 0, "reached")]
)
def test_states(landed, tac, state):
    found = track({}, tac=tac, y2026=landed)
    assert found.state == state
    assert quota.sentences(found)


def test_rival_series_are_never_summed_or_picked_from():
    data = Observations(catch={"Official": {2026: 10}, "Reconstructed": {2026: 30}})
    arguments = {"year": 2026, "tac": 50, "today": date(2026, 9, 10)}
    assert quota.track(data, series="Official", **arguments).landed == 10
    for series in (None, "Gone"):
        found = quota.track(data, series=series, **arguments)
        assert (found.state, found.landed) == ("unknown", None)
        assert "Official, Reconstructed" in found.notes[0]


@given(st.lists(st.floats(1, 1000), min_size=12, max_size=12), st.integers(1, 8), st.floats(1.001, 5))
def test_the_expected_date_is_after_the_reports_and_later_for_a_larger_tac(season, reported, room):
    earlier = dict(enumerate(season, 1))
    months = {2025: earlier, 2026: first(earlier, reported)}
    near, far = (track(months, tac=factor * sum(season[:reported])).forecast for factor in (room, 1.2 * room))
    if near and near.date_reached:
        assert near.date_reached.month > reported
        assert far.date_reached is None or far.date_reached >= near.date_reached
    elif near:
        assert sum(season) < room * sum(season[:reported])


def test_zeros_for_months_to_come_do_not_become_reports_as_time_passes():
    months = dict.fromkeys(range(1, 13), 0) | first(EVEN, 6)
    found = track({2025: EVEN, 2026: months}, tac=90, today=date(2026, 10, 25))
    assert (found.last_month, found.forecast.date_reached) == (6, date(2026, 9, 30))
    assert "The zeros after June are not taken as reports." in quota.sentences(found)
    assert track({2026: months}, tac=90, today=date(2027, 2, 1), incomplete=()).last_month == 12


# May to January.
LOBSTER = dict.fromkeys((1, *range(5, 13)), 100.0)


def season(months, tac, today=date(2026, 11, 3), incomplete=(2026,), **totals):
    catch = {year: sum(each.values()) for year, each in months.items()} | {int(k[1:]): v for k, v in totals.items()}
    data = Observations(catch={"C": catch}, monthly_catch={"C": months}, incomplete_years=list(incomplete))
    return quota.track(data, year=2026, tac=tac, series=None, today=today, season_start=5, closing_share=0.95)


def test_a_season_leaves_out_the_january_before_and_closes_in_the_next():
    found = season({2024: LOBSTER, 2025: LOBSTER, 2026: first(LOBSTER, 10)}, tac=900)
    assert (found.landed, found.closes_at, found.state, found.last_month) == (600, 855, "under", 10)
    assert [each.month for each in found.months] == [*range(5, 13), *range(1, 5)]
    # 800 t by the end of December, and 55 of January's 100 t take 17.05 of its 31 days.
    assert (found.forecast.date_reached, found.forecast.pattern_years) == (date(2027, 1, 18), [2024, 2025])
    said = " ".join(quota.sentences(found))
    assert "in the 2026/27 season, to October, are 600 t" in said
    assert "closes at 95% of the TAC, which is 855 t. At this pace, it will close about 18 January 2027" in said
    assert "will stay open" in " ".join(quota.sentences(season({2025: LOBSTER, 2026: first(LOBSTER, 10)}, tac=1000)))


def test_a_season_is_reached_at_its_threshold_and_complete_only_when_it_is_over():
    months = {2025: LOBSTER, 2026: LOBSTER, 2027: {1: 55.0}}
    for today, complete in ((date(2027, 4, 30), False), (date(2027, 5, 1), True)):
        found = season(months, tac=900, today=today, incomplete=[2027])
        assert (found.state, found.month_reached, found.remaining, found.complete) == ("reached", 1, 45, complete)
    assert season(months | {2027: {1: 54.9}}, tac=900, incomplete=[2027]).state == "near"


def test_a_season_is_not_counted_from_yearly_totals_or_before_it_starts():
    for found in (season({}, tac=900, y2026=500), season({2026: LOBSTER}, tac=900, y2027=80)):
        assert (found.state, found.landed) == ("unknown", None)
        assert "counted from landings by month" in found.notes[0]
    assert "No landings are reported for 2026/27" in quota.sentences(season({2026: {1: 90.0}}, tac=900))[0]
