"""A table with cells blanked is refused, draws a warning, or still gives all that it gave."""

import warnings

import pytest
from numpy.testing import assert_allclose

import mortlab as ml
from office_layouts import ABRIDGED, SINGLE, as_ods, as_text, beside, labels, of, read, table, truth

MEN, WOMEN = truth("male"), truth("female")
HEAD = [["", "Males", "", "", "Females", "", ""], ["Age", *["qx", "lx", "ex"] * 2]]
SIDE_BY_SIDE = HEAD + beside(SINGLE, *of(MEN, "qx lx ex"), *of(WOMEN, "qx lx ex"))


def blanked(table, rows, columns):
    return [
        ["" if row in rows and column in columns else cell for column, cell in enumerate(cells)]
        for row, cells in enumerate(table)
    ]


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        *((range(103), [column]) for column in (0, 1, 4)),
        (range(2, 103), [1]),
        (range(2, 103), [4, 5, 6]),
        (range(60, 103), [4, 5, 6]),
        *(([row], range(7)) for row in (0, 1, 2, 50)),
        ([102], [4, 5, 6]),
    ],
    ids=str,
)
def test_no_table_or_age_is_lost_silently(rows, columns):
    with warnings.catch_warnings(record=True, action="always") as warned:
        try:
            frame = read(as_text(blanked(SIDE_BY_SIDE, rows, columns)))
        except ValueError:
            return
    if not warned:
        assert_allclose(frame.qx, [*WOMEN.qx, *MEN.qx], atol=1e-6)


def without_mark(values, age):
    """The values with one of them a thousand times too large, as 1.234 is when read as 1234."""
    return [value * 1000 if place == age else value for place, value in enumerate(values)]


def test_a_rate_that_lost_its_decimal_mark_is_named():
    table = [["Age", "Rate per 1,000"], *beside(SINGLE, without_mark(MEN.mx * 1000, 55))]
    with pytest.warns(UserWarning, match="row 57 .* decimal mark"):
        read(as_text(table))


@pytest.mark.parametrize("factor", [1000, 0.001])
@pytest.mark.parametrize("count", ["deaths", "exposure"])
def test_a_count_that_lost_or_gained_a_decimal_mark_is_named(count, factor):
    counts = {"deaths": 3 * MEN.mx * MEN.Lx, "exposure": 3 * MEN.Lx}
    counts[count][55] *= factor
    with pytest.warns(UserWarning, match=f"row 57 .* {count} changes .* decimal mark"):
        read(as_text([["age", *counts], *beside(SINGLE, *counts.values())]), per=1)


def test_a_saved_sheet_whose_title_has_other_years_draws_a_warning(tmp_path):
    for name in ("tables_2016_2022-2016-2018", "tables_2016_2022-2017-2019", "tables_2016_2022"):
        file = tmp_path / f"{name}.csv"
        file.write_bytes(as_text([["Life table 2017-19"], *SIDE_BY_SIDE]))
        with warnings.catch_warnings(record=True, action="always") as warned:
            ml.read_mortality(file)
        said = ["its title says 2017-2019" in str(each.message) for each in warned]
        assert said == ([True] if name.endswith("2018") else [])


def test_a_probability_that_lost_its_decimal_mark_is_not_blamed_on_the_unit():
    with pytest.raises(ValueError, match=r"row 62 .* decimal mark"):
        read(as_text([["Age", "qx"], *beside(SINGLE, without_mark(MEN.qx, 60))]))


def test_one_spoiled_life_expectancy_does_not_drop_the_column():
    table = [["Age", "qx", "ex"], *beside(SINGLE, MEN.qx, without_mark(MEN.ex, 60))]
    with pytest.warns(UserWarning, match="differs from the printed one.* age 60"):
        read(as_text(table))


@pytest.mark.parametrize(("heading", "columns"), [("L", None), ("Lx", {"lx": "lx"})])
def test_person_years_are_not_taken_for_survivors(heading, columns):
    table = [["Age", "qx", "lx", heading], *beside(SINGLE, *of(MEN, "qx lx Lx"))]
    with warnings.catch_warnings(action="error"):
        assert_allclose(read(as_text(table), columns=columns).qx[:90], MEN.qx[:90], atol=1e-5)


YEARS = [2018, 2019, 2020]
MATRIX = [["Age", *YEARS], *beside(labels(SINGLE), *(truth(year=year).qx for year in YEARS))]


@pytest.mark.parametrize(
    ("rows", "columns", "loss"),
    [
        ([0], [1], "left out: column B"),
        ([0], [3], "left out: column D"),
        (range(102), [2], "column C is empty"),
        (range(1, 102), [2], "2019.*has no values"),
        ([101], [1, 2, 3], "stops at an earlier age"),
    ],
)
def test_a_loss_from_a_matrix_is_named(rows, columns, loss):
    with pytest.warns(UserWarning, match=loss):
        read(as_text(blanked(MATRIX, rows, columns)), measure="qx")


def test_a_year_of_errors_or_of_nothing_is_not_passed_over():
    spoiled = [MATRIX[0], *([*row[:3], "#REF!"] for row in MATRIX[1:])]
    with pytest.raises(ValueError, match="cannot read '#REF!'"):
        read(as_text(spoiled), measure="qx")
    across = blanked(beside(*MATRIX), [2], range(1, 102))
    with pytest.warns(UserWarning, match="2019 has no values"):
        read(as_text(across), measure="qx")


def test_a_year_that_lacks_a_sex_draws_a_warning():
    head = [["", 2019, 2019, 2020], ["Age", "Males", "Females", "Males"]]
    with pytest.warns(UserWarning, match="no column for female in 2020"):
        read(as_text(head + MATRIX[1:]), measure="qx")


def test_a_remark_does_not_part_the_sexes_from_their_columns():
    frame = read(as_text([HEAD[0], ["Provisional figures"], *SIDE_BY_SIDE[1:]]))
    assert_allclose(frame.qx, [*WOMEN.qx, *MEN.qx], atol=1e-6)


def test_a_sheet_with_only_its_headings_draws_a_warning():
    with pytest.warns(UserWarning, match="on the sheets 2019, which are left out"):
        read(as_ods({"2019": HEAD, "2020": SIDE_BY_SIDE}))


def test_rows_above_the_heading_of_the_ages_draw_a_warning():
    rows = beside(SINGLE, MEN.mx)
    with pytest.warns(UserWarning, match="40 rows of numbers, from row 2"):
        read(as_text([["", "mx"], *rows[:40], ["Age", "mx"], *rows[40:]]))


def test_survivors_prove_that_a_rate_is_a_probability_under_any_heading():
    rows = beside(SINGLE, *of(truth(), "lx qx ex"))
    frame = read(as_text([["Age", "no.", "rate", "years left"], *rows]))
    assert_allclose(frame.mx[:100], truth().mx[:100], rtol=1e-4)


@pytest.mark.parametrize(
    ("heading", "word"), [("age,qx_male,qx_fml", "fml"), ("age,Male qx,Femal qx", "femal")]
)
def test_the_other_sex_is_not_dropped_silently(heading, word):
    content = table(heading, SINGLE, truth("male").qx, truth("female").qx)
    with pytest.warns(UserWarning, match=f'other sex, give words={{"{word}": "female"}}'):
        read(content)
    assert set(read(content, words={word: "female"}).sex) == {"female", "male"}


def test_a_mistyped_sex_above_its_columns_is_named():
    top = [["", "Males", "", "Femals", ""], ["Age", *["Deaths", "Population"] * 2]]
    with pytest.warns(UserWarning, match='give words={"Femals": "female"}'):
        read(as_text(top + beside(SINGLE, *of(MEN, "dx Lx"), *of(WOMEN, "dx Lx"))))


def test_survivors_at_the_end_of_each_age_draw_a_warning():
    later = truth().lx[1:] / 100_000
    with pytest.warns(UserWarning, match="if they are at its end"):
        read(table("age,lx", SINGLE[:-1], later))


def test_codes_for_age_groups_draw_a_warning():
    with pytest.warns(UserWarning, match="are the ages codes"):
        read(table("age,mx", range(1, 21), truth(ages=ABRIDGED).mx))


def test_a_page_break_that_repeats_only_the_lowest_headings():
    men, women = truth("male"), truth("female")
    top, rows = [["", "Males", "Females"], ["age", "mx", "mx"]], beside(SINGLE, men.mx, women.mx)
    frame = read(as_text([*top, *rows[:50], top[1], *rows[50:]]))
    assert_allclose(frame.mx, [*women.mx, *men.mx], rtol=1e-4)


def test_deaths_above_a_population():
    both, top = truth(), ["Age", "2020"]
    deaths, people = beside(SINGLE, both.dx), beside(SINGLE, both.Lx)
    frame = read(as_text([["Deaths"], top, *deaths, [], ["Population"], top, *people]))
    assert_allclose(frame.mx, both.mx, rtol=1e-4)
