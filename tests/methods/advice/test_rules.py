from datetime import date

import pytest

from app.data.observations import Observations
from app.methods.advice import circumstances
from app.methods.advice.circumstances import Ranges
from app.methods.advice.rule_report import RuleStanding
from app.methods.advice.rules import Period, Reach, Record, State, Terms, apply, next_year

INDEX = dict(zip(range(2016, 2026), [8, 9, 5, 8, 10, 10, 10, 10, 20, 20], strict=True))


def stock(index=INDEX, **later):
    index = index | {int(year[1:]): value for year, value in later.items()}
    return Observations(catch={"C": dict.fromkeys(index, 1000)}, index={"I": index})


def terms(name="rb", interval=2):
    settings = {"procedures": [name], "index_series": "I", "cv": 0}
    return Terms(name=name, title=name, interval=interval, sets_tac=True, settings=settings, follows_index=name == "rb")


def on(year, month=11, **more):
    return Record(today=date(year, month, 1), due=year + (month >= 10), **more)


def tacs(state):
    return [(each.year, each.last_year, each.tac) for each in state.periods]


def test_a_two_year_rule_stands_for_two_years_and_then_starts_from_its_own_advice_and_kept_trigger():
    # r = 20/10, b = 1 and m = 0.5, on the advice of 2025, which is the latest on record.
    first = apply(terms(), State(), stock(), on(2026, advised={2020: 50, 2025: 800, 2027: 9}))
    assert (tacs(first), first.kept.values) == ([(2027, 2028, 800)], {"index_trigger": pytest.approx(7)})
    second = apply(terms(), first, stock(y2026=4), on(2027))
    assert (tacs(second), second.data_year) == (tacs(first), 2026)
    # r = 3.5/(50/3), and b = 3/7 although the lowest index is now 3. The TAC that was decided is not the advice.
    third = apply(terms(), second, stock(y2026=4, y2027=3), on(2028, advised={2028: 5000}, decided={2028: 5000}))
    assert tacs(third)[1:] == [(2029, 2030, pytest.approx(800 * 0.21 * 3 / 7 * 0.5))]
    assert third.kept == first.kept
    assert "rb" in " ".join(str(table.title) for table in RuleStanding.of(terms(), third, 2029).tables())


@pytest.mark.parametrize("kind", ["catch", "index"])
def test_a_two_year_tac_stands_when_only_one_series_has_a_new_year(kind):
    first, data = apply(terms(), State(), stock(), on(2026)), stock()
    next(iter(data.of(kind).values()))[2026] = 7
    assert tacs(apply(terms(), first, data, on(2027))) == tacs(first) == [(2027, 2028, 1000)]
    # The same index must not be made to move the advice twice.
    next(iter(data.of(kind).values()))[2027] = 7
    assert len(apply(terms(), first, data, on(2028)).periods) == (2 if kind == "index" else 1)


def test_the_discards_of_the_advice_before_the_rule_are_not_taken_for_those_of_its_own():
    given = {"harvest_rate": 1000, "discard_rate": 0.2, "discard_survival": 0.5}
    given |= {"previous_advice": 1000, "previous_discards": 600}
    rule = terms("chr", 1)
    rule = rule.model_copy(update={"settings": rule.settings | given})
    first = apply(rule, State(), stock(), on(2026))
    second = apply(rule, first, stock(y2026=20), on(2027))
    # Each is held to 1.2 times the dead catch of the advice before it.
    assert [each.tac for each in second.periods] == [round(1.2 * 700 / 0.9), round(1.2 * 933)]


def test_a_revision_works_the_same_tac_out_again_and_never_compounds():
    state = apply(terms(), State(), stock(), on(2026, advised={2025: 800}))
    for _again in range(2):
        state = apply(terms(), state, stock(y2025=16), on(2027, advised={2025: 800, 2027: 800}))
        assert tacs(state) == [(2027, 2028, 720)]


def test_the_kept_trigger_follows_a_new_unit_of_the_index_but_not_a_correction():
    low = stock(y2025=6)
    state = apply(terms(), State(), low, on(2026))
    rescaled = apply(terms(), state, stock({year: 1000 * value for year, value in low.index["I"].items()}), on(2026))
    corrected = apply(terms(), state, stock(y2025=6, y2018=1), on(2026))
    assert tacs(state) == tacs(rescaled) == tacs(corrected) == [(2027, 2028, round(1000 * 1.3 * 6 / 7 * 0.5))]
    assert ("were converted" in " ".join(rescaled.notes), corrected.notes) == (True, state.notes)


@pytest.mark.parametrize(
    ("data_year", "record", "year"),
    [
        (2025, on(2026, 12), 2027),
        (2025, on(2027, 1), 2028),
        (2025, on(2027, 4, season_start=5), 2027),
        (2024, on(2027), 2027),
        (2026, on(2030), 2031),
    ],
)
def test_new_data_replace_a_tac_only_until_its_quota_year_begins(data_year, record, year):
    assert (
        next_year([Period(year=2027, last_year=2027, tac=1, data_year=2024)], Reach(*3 * [data_year]), 1, record)
        == year
    )


@pytest.mark.parametrize(("data_year", "year"), [(2016, 2027), (2015, 2016)])
def test_data_too_old_for_the_due_year_advise_on_their_own(data_year, year):
    assert next_year([], Reach(*3 * [data_year]), 1, on(2026)) == year


def test_a_rule_that_cannot_be_applied_or_gets_no_data_keeps_its_tac_and_is_flagged():
    rule = terms("Iratio", 1)
    state = apply(rule, State(), stock(), on(2026))
    assert not RuleStanding.of(rule, state, 2027).exceptional
    late = RuleStanding.of(rule, state, 2028)
    assert (late.year, late.tac, [each.code for each in late.flags]) == (2028, 2000, ["overdue"])
    no_index = stock(y2026=1).model_copy(update={"index": {"I": INDEX}})
    stuck = apply(rule, state, no_index, on(2027))
    assert (stuck.periods, [each.code for each in stuck.flags]) == (state.periods, ["not_applied"])
    assert "2026" in stuck.flags[0].text
    assert not apply(rule, stuck, stock(y2026=20), on(2027)).exceptional


def test_values_outside_their_range_are_flagged_for_three_years():
    years = range(2026, 2031)
    ranges = Ranges(
        catch=dict.fromkeys(years, (900, 1100)), index=dict.fromkeys(years, (0.5, 2)), base_years=[2023, 2024, 2025]
    )

    def flagged(catch, index):
        found = circumstances.readings(ranges, dict(enumerate(catch, 2025)), dict(enumerate(index, 2023)))
        return [(each.code, each.year) for each in circumstances.flags(found)]

    assert flagged([1, 896, 1105], [10, 20, 30, 10, 40]) == []
    assert flagged([1, 895, 1106], [10, 20, 30, 41, 9]) == [
        *(("catch_high", 2027), ("index_low", 2027), ("catch_low", 2026), ("index_high", 2026))
    ]
    assert flagged([1, 0, 1000, 1000], []) == [("catch_low", 2026)]
    assert flagged([1, 0, 1000, 1000, 1000], []) == []


def test_a_seasons_tac_has_not_run_out_until_the_next_season_is_due():
    rule = terms("Iratio", 1)
    state = apply(rule, State(), stock(), on(2026, season_start=7))
    running, late = (RuleStanding.of(rule, state, 2028, season) for season in (2027, 2028))
    assert (state.season_start, running.year, running.flags) == (7, 2027, [])
    assert (late.year, [each.code for each in late.flags]) == (2028, ["overdue"])
