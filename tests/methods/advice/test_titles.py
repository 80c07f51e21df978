import pytest

from app.core.i18n import dump_text, load_text
from app.methods.advice.titles import spelled_out
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.rules import Rule


@pytest.mark.parametrize(
    ("title", "words"),
    [
        (PROCEDURES["DCAC5010"].title, "Depletion-corrected average catch, cut back under 50% of unfished"),
        (Rule(name="A", base="curE", min_size=40).described(), "Current effort, a minimum size of 40 cm"),
        (Rule(name="A", base="CurC", multiplier=0.8).described(), "Current catch × 0.8"),
        ("curE", "curE"),
    ],
)
def test_a_stored_title_is_shown_without_codes(title, words):
    assert spelled_out(load_text(dump_text(title))).startswith(words)
