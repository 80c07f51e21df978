from app.methods.charts.labels import Label, sides

UNIT = [0, 1], [0, 1]


def test_a_name_keeps_its_side_unless_it_would_leave_the_plot():
    names = [Label("Red snapper", x, y, "middle right") for x, y in ((0.6, 0.2), (0.8, 0.8))]
    assert sides(names, *UNIT) == ["middle right", "middle left"]


def test_in_a_crowd_the_required_name_goes_first_and_others_are_left_out():
    crowd = [Label("DCAC", 0.5, 0.5, "top right", required=number == 11) for number in range(12)]
    *others, required = sides(crowd, *UNIT)
    shown = [side for side in others if side]
    assert required == "top right"
    assert None in others
    assert len({required, *shown}) == 1 + len(shown) > 2
