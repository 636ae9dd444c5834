"""Ragged rows, open quotation marks and mistyped labels: following the refusal mends each."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from office_layouts import (
    ABRIDGED,
    SINGLE,
    as_ods,
    as_text,
    beside,
    following,
    labels,
    read,
    table,
    truth,
)

MEN, BOTH = truth("male"), truth()
TWO = [*BOTH.mx, *MEN.mx]


def with_line(content, number, text):
    lines = content.splitlines()
    lines[number - 1] = text.encode()
    return b"\n".join(lines)


def refusal_of(content, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        read(content)
    return str(refusal.value)


def two_areas(header, first, second):
    columns = {"area": [first] * 101 + [second] * 101, "age": SINGLE * 2, "mx": TWO}
    columns |= {"sex": ["male"] * 202, "year": [2020] * 202}
    return table(header, *(columns[name] for name in header.split(",")))


@pytest.mark.parametrize(
    "header", ["area,age,mx", "age,area,mx", "sex,area,year,age,mx", "age,mx,area"]
)
@pytest.mark.parametrize(
    "places",
    [("Atlantis", "Utopia, Rep."), ("Lyonesse, The", "Utopia"), ("Mu, East, Isles", "Ys, Rep.")],
    ids=str,
)
def test_names_with_unquoted_commas_are_joined_again(header, places):
    content = two_areas(header, *places).replace(b'"', b"")
    frame = following(content, r"cells under \d headings.* lacks its quotes")
    assert_allclose(frame.mx, TWO, rtol=1e-4)
    assert tuple(frame.population.unique()) == places


def test_numbers_with_unquoted_commas_are_joined_again():
    decimals = b"age,mx\n" + as_text(beside(SINGLE, BOTH.mx)).replace(b".", b",")
    assert_allclose(following(decimals, "is one cell").mx, BOTH.mx, rtol=1e-4)
    deaths = np.round(BOTH.mx * 51_200 / 60).astype(int) + 20
    thousands = table("age,deaths,exposure", SINGLE, deaths, ["51,200"] * 101).replace(b'"', b"")
    assert_allclose(following(thousands, "'51,200' is one cell").mx, deaths / 51_200)


def test_commas_in_several_numbers_of_every_row_are_not_guessed_at():
    content = b"age,qx,ex\n" + as_text(beside(SINGLE, BOTH.qx, BOTH.ex)).replace(b".", b",")
    assert "cells past" not in refusal_of(content, "nothing shows where they end")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ([range(1, 102), SINGLE, BOTH.mx], "only numbers the rows"),
        ([SINGLE, BOTH.mx, ["final"] * 101], "only remarks"),
    ],
)
def test_a_column_without_a_heading_is_accounted_for(columns, cause):
    frame = following(b"age,mx\n" + as_text(beside(*columns)), cause)
    assert frame.age.tolist() == SINGLE
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)


def test_many_rows_that_lack_their_last_cells_are_filled_out():
    rows = beside(SINGLE, BOTH.mx, MEN.mx)
    content = as_text([["age", "mx 2020", "mx 2021"], *rows[:70], *[row[:2] for row in rows[70:]]])
    with pytest.warns(UserWarning, match="31 rows, from row 72, have no rate"):
        frame = following(content, "31 rows are ragged")
    assert_allclose(frame.mx, [*TWO[:171], *[np.nan] * 31], rtol=1e-4)


@pytest.mark.parametrize("lines", [(1,), (90,), (101,), (60, 102)], ids=str)
def test_stray_quotation_marks_take_in_no_rows(lines):
    content = table("area,age,mx,note", ["Mu, East"] * 101, SINGLE, BOTH.mx, ["final"] * 101)
    for number in lines:
        start, _, note = content.decode().splitlines()[number - 1].rpartition(",")
        content = with_line(content, number, f'{start},"{note}')
    frame = following(content, f"row {lines[0]} opens a quotation mark")
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)
    assert set(frame.population) == {"Mu, East"}


def test_an_open_quotation_mark_in_a_long_file():
    content = table("age,mx,note", SINGLE, BOTH.mx, ["-" * 2000] * 101)
    frame = following(content.replace(b"\n3,", b'\n"3,'), "row 5 opens a quotation mark")
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)
    with pytest.raises(ValueError, match="nothing to change at 'open quotes"):
        read(content, edit={"open quotes from row 5": ""})


@pytest.mark.parametrize("by_age", [False, True], ids=["table by table", "age by age"])
@pytest.mark.parametrize("age", [0, 50, 100])
@pytest.mark.parametrize(
    ("column", "right", "typed"),
    [("year", (2020, 2021), 2002), ("year", (2020, 2021), 2021), ("sex", ("f", "m"), "m")],
)
def test_a_mistyped_key_is_told_from_its_place(by_age, age, column, right, typed):
    rows = beside(np.repeat(right, 101).tolist(), SINGLE * 2, TWO)
    stray = rows[age]
    if by_age:
        rows.sort(key=lambda row: row[1])
    stray[0] = typed
    frame = following(as_text([[column, "age", "mx"], *rows]), f"'{typed}' stands where")
    assert_allclose(frame.mx, TWO, rtol=1e-4)


GROUPS, SHORT = labels(ABRIDGED), truth(ages=ABRIDGED)
COUNTS = [["age", "deaths", "exposure"], *beside(GROUPS, SHORT.dx, SHORT.Lx)]


@pytest.mark.parametrize("save", [as_text, lambda rows: as_ods({"A": rows})], ids=["csv", "ods"])
def test_a_page_number_is_left_out(save):
    frame = following(save([*COUNTS[:12], ["17"], *COUNTS[12:]]), "row 13 has")
    assert_allclose(frame.mx, SHORT.mx, rtol=1e-4)


@pytest.mark.parametrize("order", [(1, 0, 2), (0, 2, 1)], ids=["age", "counts"])
def test_two_cells_that_have_changed_places(order):
    row = COUNTS[12]
    content = as_text([*COUNTS[:12], [row[place] for place in order], *COUNTS[13:]])
    typed = row[1:] if order[0] == 0 else ["; ".join(map(str, row))]
    assert_allclose(following(content, "row 13", *typed).mx, SHORT.mx, rtol=1e-4)


@pytest.mark.parametrize(
    ("years", "cause", "typed"),
    [
        ([*range(2020, 2040), *[2021] * 20], "dragged down", 2020),
        ([2020] * 40, "another table may start here", 2021),
    ],
)
def test_a_column_of_years_that_was_copied(years, cause, typed):
    content = table("year,age,mx", years, GROUPS * 2, [*SHORT.mx, *SHORT.mx * 0.9])
    frame = following(content, cause, typed)
    assert frame.year.tolist() == [2020] * 20 + [2021] * 20


def test_ditto_marks():
    content = table("sex,age,mx", ["male", *['"'] * 19], GROUPS, SHORT.mx)
    assert set(following(content, "the label above it").sex) == {"male"}


@pytest.mark.parametrize(
    "rows",
    [
        [["age", "mx", "flag"], *beside(GROUPS, SHORT.mx * 1000)],
        [
            ["age", "mx", "lower", "upper"],
            *beside(GROUPS, *[SHORT.mx * 1000] * 3)[:-1],
            ["90+", SHORT.mx[19] * 1000],
        ],
        [["age", "mx", "flag"], *beside(GROUPS, SHORT.mx * 1000, ["p"] * 20), ["Total", 12.5]],
    ],
    ids=["no flags", "a short last row", "a short total"],
)
def test_a_harmless_short_row_does_not_hide_the_fault(rows):
    assert_allclose(following(as_text(rows), "too high").mx, SHORT.mx, rtol=1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("# A tibble: 20 x 2\n age mx\n <dbl> <dbl>\n1 0 0.004\n2 1 0.001\n", "from a console"),
        ("\n".join(str(cell) for row in COUNTS for cell in row), "Each line has one cell"),
        (",".join(str(cell) for row in COUNTS for cell in row), "all on one line"),
    ],
    ids=["a tibble", "one column", "one line"],
)
def test_a_paste_that_has_lost_its_shape(content, cause):
    refusal_of(content, cause)
