from datetime import date

from app.subjects.records.runs import due


def test_next_years_advice_is_due_from_october():
    days = [date(2025, 9, 30), date(2025, 10, 1), date(2026, 1, 1)]
    assert [due.due_year(day) for day in days] == [2025, 2026, 2026]
