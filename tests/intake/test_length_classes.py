"""Classes and units of length that could be misread."""

import pytest

COUNTS = "|2019,1,2,3,4,5,6|2020,2,3,4,5,6,9"


def sample(found):
    return found.lengths["lengths"][2019]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('Length (mm),2019,2020|900,3,4|950,5,6|"1,000",3,4|"1,050",7,6', {"decimal": "point"}),
        ("Talla (mm);2019;2020|900;3;4|950;5;6|1.000;3;4|1.050;7;6", {"decimal": "comma"}),
        ("Talla (mm);2019;2020|900-950;3;4|950-1.000;5;6|1.000-1.050;3;4|1.050-1.100;7;6", {"decimal": "comma"}),
    ],
)
def test_a_class_may_have_a_mark_for_thousands(data, text, options):
    assert sample(data(text, **options)).counts == {900: 3, 950: 5, 1000: 3, 1050: 7}


@pytest.mark.parametrize(("unit", "first"), [("cm", 1), ("mm", 11)])
def test_three_decimals_are_no_thousands_where_no_animal_is_that_long(data, unit, first):
    found = data(f"Talla ({unit});2019;2020|{first}.125;3;4|{first}.375;5;6|{first}.625;3;4")
    assert sample(found).counts == {first: 3, first + 0.25: 5, first + 0.5: 3}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Talla (mm);2019;2020|900;3;4|950;5;6|1.000;3;4|1.050;7;6", "does “1.000” mean 1000"),
        ("Length (cm),2019,2020|20-25,3,4|25-30,5,6|30-35,3,4|35-55,5,6", "as “35-55” does"),
        ("Year,Length,Number|2019,20 cm,3|2019,22 cm,4|2020,200 mm,5|2020,220 mm,6", "others in mm"),
        ("Year,Length (cm),Number|2019,20,3|2019,22,4|2020,200 mm,5|2020,220 mm,6", "others in mm"),
        ("Year,Length,Unit|2019,20,cm|2019,23,cm|2020,200,mm|2020,225,mm", "others in mm"),
        ("Year,18 cm,20 cm,22 cm,24 cm,26 cm,280 mm" + COUNTS, "others in mm"),
        ("Year,<20 cm,20 cm,22 cm,24 cm,26 cm,28 cm" + COUNTS, "cell B1: “<20 cm” is not a length"),
        ("Year,18 cm,20 cm,22 cm,24 cm,26 cm,28 cm|2019,few,2,3,4,5,6|2020,some,3,4,5,6,9", "cell B2: the number"),
    ],
)
def test_doubtful_classes_are_refused(refusal, text, words):
    assert words in refusal(text)


def test_classes_across_may_fall_or_be_left_out(data):
    falling = sample(data("Year,30 cm,28 cm,26 cm,24 cm,22 cm,20 cm" + COUNTS))
    assert falling.counts == {20: 6, 22: 5, 24: 4, 26: 3, 28: 2, 30: 1}
    rest = sample(data("Year,<20 cm,20 cm,22 cm,24 cm,26 cm,28 cm" + COUNTS, column=["ignore=<20 cm"]))
    assert rest.counts == {20: 2, 22: 3, 24: 4, 26: 5, 28: 6}


@pytest.mark.parametrize("last", ["35+", ">35"])
def test_an_open_class_is_noted_and_an_empty_one_may_be_wide(data, last):
    found = data(f"Length (cm),2019,2020|0-19,0,0|20-24,3,4|25-29,5,6|30-34,3,4|{last},5,6")
    assert (sample(found).width, sample(found).counts[35]) == (5, 5)
    assert f"“{last}” has no upper end" in " ".join(found.notes)


def test_single_lengths_may_carry_their_unit_and_the_unmeasured_are_counted(data):
    found = data("Year,Length|2019,20 cm|2019,0|2019,NA|2019,23 cm|2019,23cm|2020,25 cm|2020,21 cm")
    assert (sample(found).unit, sample(found).counts) == ("cm", {19.5: 1, 22.5: 2})
    assert "Rows with no length, or a length of 0, were left out: 2." in found.notes


@pytest.mark.parametrize(("port", "noted"), [("Natal", True), ("Recife", False)])
def test_a_class_listed_twice_is_noted_unless_a_column_tells_the_rows_apart(data, port, noted):
    found = data(f"Year,Port,Length (cm),Number|2019,Natal,20,5|2019,Natal,22,9|2019,{port},22,8|2019,Natal,24,4")
    assert sample(found).counts[22] == 17
    assert ("In 2019, a class is listed more than once" in " ".join(found.notes)) == noted
