"""Length samples of several series, units and widths become one table."""

import numpy as np
import pytest

from app.core.errors import InputError
from app.data.lengths import LengthSample
from app.intake import File, read
from app.methods.lengths.samples import MAX_CLASSES, pool


def sample(counts, unit="cm", width=1, measure=None):
    return LengthSample(unit=unit, width=width, counts=counts, measure=measure)


def test_series_units_and_widths_are_added_on_the_widest_classes():
    traps = {2020: sample({200: 1, 210: 2, 250: 4}, "mm", 10)}
    lines = {2020: sample({20: 10}, width=2), 2018: sample({22: 5}, width=2, measure="fork")}
    pooled = pool({"traps": traps, "lines": lines})
    assert pooled.frequencies.years == [2018, 2020]
    assert pooled.frequencies.edges.tolist() == [20, 22, 24, 26]
    assert pooled.frequencies.counts.tolist() == [[0, 5, 0], [13, 0, 4]]
    assert (pooled.measure, pooled.units) == ("fork", ["mm", "cm"])
    assert "classes of 2 cm" in pooled.notes[0]
    assert not any("straddle" in note for note in pooled.notes)
    assert pool({"traps": traps, "lines": lines}, series=["traps"]).frequencies.counts.tolist() == [[1, 2, 0, 0, 0, 4]]


def test_classes_that_do_not_nest_are_shared_out_and_said_to_be():
    pooled = pool({"a": {2019: sample({20: 4, 22: 4}, width=2), 2020: sample({21: 6}, width=3)}})
    assert pooled.frequencies.counts.tolist() == [[2, 6], [0, 6]]
    assert any("2019 straddle" in note for note in pooled.notes)


def test_no_animal_is_lost_and_no_edge_is_negative():
    rng = np.random.default_rng(1)
    for _ in range(40):
        samples = {}
        for year in range(2000, 2004):
            unit, cm = [("cm", 1), ("mm", 0.1), ("in", 2.54)][rng.integers(3)]
            width = rng.choice([0.5, 1, 2, 5])
            edges = np.arange(rng.uniform(0, 3), 40 / cm, width)
            samples[year] = sample(dict(zip(edges, rng.poisson(5, len(edges)) + 1, strict=True)), unit, width)
        found = pool({"a": samples}).frequencies
        assert found.counts.sum(axis=1) == pytest.approx([each.animals() for each in samples.values()])
        assert found.edges[0] >= 0


@pytest.mark.parametrize(("classes", "width"), [(MAX_CLASSES, 0.1), (MAX_CLASSES + 1, 0.2)])
def test_very_fine_classes_are_widened(classes, width):
    assert pool({"a": {2020: sample({100: 1, 99 + classes: 1}, "mm")}}).frequencies.width == width


def test_merged_classes_hold_equally_many_whole_millimetres():
    whole = {length - 0.05: 1 for length in range(100, 860)}
    found = pool({"a": {2020: sample(whole, "mm", 0.1)}}).frequencies
    assert (found.width, set(found.counts[0].round(6))) == (0.2, {2})


@pytest.mark.parametrize(("step", "lengths", "width"), [(10, 5, 10), (5, 5, 5), (10, 4, 1), (3, 9, 1)])
def test_animals_that_were_measured_coarsely_get_classes_as_coarse(step, lengths, width):
    rows = "".join(f"2020,{300 + step * (n % lengths)}\n" for n in range(40))
    data = read([File("fish.csv", f"year,length (mm)\n{rows}".encode())]).data
    assert data.lengths["lengths"][2020].width == width


def test_a_year_with_no_animals_is_left_out_and_named():
    pooled = pool({"a": {2019: sample({20: 0}), 2020: sample({20: 3})}})
    assert pooled.frequencies.years == [2020]
    assert "2019 hold no animals" in pooled.notes[0]


@pytest.mark.parametrize(
    ("second", "options", "words"),
    [
        (sample({30: 5}, measure="total"), {}, "two kinds: fork length for “a” in 2019, and total length"),
        (sample({30: 5}), {"measure": "total"}, "samples give fork length, and the life history gives total length"),
        (sample({153: 5}), {}, "mixed units"),
        (sample({30: 5}), {"series": ["b"]}, "no lengths named “b”"),
    ],
)
def test_refusals(second, options, words):
    with pytest.raises(InputError, match=words):
        pool({"a": {2019: sample({30: 5}, measure="fork"), 2020: second}}, **options)
