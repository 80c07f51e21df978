from app.core.memo import Memo
from app.subjects.records.runs import outcomes
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from tests.support.assessed import albacore, assessed_stock


def test_a_status_is_read_once_until_others_push_it_out_and_never_for_a_stranger(site, monkeypatch):
    def read(run_id, *, stranger=False):
        with site.database.session() as session:
            if stranger:
                strangers.restrict(session)
            return outcomes.result(session.get_one(Run, run_id))

    monkeypatch.setattr(outcomes, "_statuses", Memo(1))
    one, other = assessed_stock(site, public=True), assessed_stock(site, "other", albacore(last=2024))
    first = read(one)
    assert read(one) is first
    assert read(one, stranger=True) is not first
    assert (first.status.year, read(other).status.year) == (2025, 2024)
    assert read(one) is not first
    assert read(one) == first
