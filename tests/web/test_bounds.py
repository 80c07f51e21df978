"""The sizes of the web layer, from both sides."""

import pytest

from app.core.errors import InputError
from app.core.memo import Memo
from app.web import input_checks
from app.web.dependencies import MAX_ID


@pytest.mark.parametrize(
    ("most", "body"), [(2**63 - 1, str), (2**63 - 1, lambda n: str(-n)), (32, lambda n: "[" * n + "]" * n)]
)
def test_the_largest_number_and_the_deepest_nesting(most, body):
    input_checks._check_json(body(most).encode())
    with pytest.raises(InputError, match=r"too large|too deeply"):
        input_checks._check_json(body(most + 1).encode())


def test_a_long_name_is_cut_short_in_a_refusal():
    with pytest.raises(InputError, match=f"^“{'a' * 200}” is too large"):
        input_checks._check_json(b'{"%s": NaN}' % (b"a" * 201))


def test_the_largest_id(site):
    assert [site.manager.get(f"/api/v1/runs/{n}").status_code for n in (MAX_ID, MAX_ID + 1)] == [404, 422]


def test_the_value_that_was_used_longest_ago_makes_room_and_is_made_again():
    memo, made = Memo(2), []
    found = [memo.get(key, lambda key=key: made.append(key) or key.upper()) for key in "abacab"]
    assert ("".join(found), "".join(made)) == ("ABACAB", "abcb")
