"""An argument that is at fault is blamed, and one that fits either of two files is used for it."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from office_layouts import SINGLE, as_ods, as_text, beside, following, read, table, truth, zipped

BOTH, MEN = truth(), truth("male")
PEOPLE = np.full(101, 50_000.0)
DEATHS = table("age,deaths", SINGLE, BOTH.mx * PEOPLE)
COUNTS = table("age,deaths,population", SINGLE, BOTH.mx * PEOPLE, range(50_000, 50_101))
GERMAN = [["Alter", "Männer qx", "Frauen qx"], *beside(SINGLE, MEN.qx, BOTH.qx)]
SHEETS = {"Deaths": BOTH.dx, "Population": BOTH.Lx}


@pytest.mark.parametrize(
    ("content", "given"),
    [
        (as_text(GERMAN, ";", ","), {"decimal": "."}),
        (table("age,qx,lx", SINGLE, BOTH.qx * 100_000, BOTH.lx), {"per": 1000}),
        (table("age,qx", SINGLE, BOTH.qx), {"measure": "lx"}),
        (COUNTS, {"columns": {"population": "population"}}),
        (
            as_ods({name: [["age", 2020], *beside(SINGLE, each)] for name, each in SHEETS.items()}),
            {"member": "Deaths"},
        ),
    ],
    ids=["decimal", "per", "measure", "columns", "member"],
)
@pytest.mark.filterwarnings("ignore:.*does not agree")
def test_an_argument_without_which_the_file_is_read_is_blamed(content, given):
    with pytest.raises(ValueError, match=f"the file is read if {next(iter(given))}= is left out"):
        read(content, **given)


def test_an_argument_is_not_blamed_for_a_fault_of_the_file():
    with pytest.raises(ValueError, match=r"^the file, row 9"):
        read(as_text(GERMAN, ";", ",").replace(b"\n7;0,", b"\n7;O,"), decimal=",")


@pytest.mark.parametrize(
    ("encoding", "given"),
    [("mac_roman", None), ("cp850", None), ("utf-8-sig", "latin-1")],
)
def test_the_words_of_a_file_show_its_encoding(encoding, given):
    frame = read(as_text(GERMAN, encoding=encoding), encoding=given)
    assert_allclose(frame.qx, [*BOTH.qx, *MEN.qx], atol=1e-8)


def test_japanese_and_twice_encoded_text():
    japanese = as_text([["年齢", "qx"], *beside(SINGLE, BOTH.qx)], encoding="cp932")
    assert len(read(japanese)) == 101
    assert set(read(as_text(GERMAN).decode("cp1252")).sex) == {"female", "male"}


def test_utf_16_that_is_cut_off():
    with pytest.raises(ValueError, match="is cut off or damaged"):
        read(as_text(GERMAN, encoding="utf-16")[:-1])


def test_a_western_file_is_not_called_garbled():
    content = as_text([["Año", "Edad", "mx"], [2020, 0, "x1"], [2020, 1, 0.1]], encoding="cp1252")
    with pytest.raises(ValueError, match=r"^the file, row 2"):
        read(content)


def test_a_range_of_years_keeps_those_that_the_file_has():
    content = table("year,age,mx", np.repeat([2010, 2015, 2020], 101), SINGLE * 3, [*BOTH.mx] * 3)
    with pytest.warns(UserWarning, match="has only 2010, 2015$"):
        assert set(read(content, year=range(2010, 2020)).year) == {2010, 2015}


def test_a_column_that_only_the_exposures_have():
    columns = SINGLE * 2, np.repeat(["Single", "Total"], 101), [*PEOPLE / 3, *PEOPLE]
    given = {"exposure": io.BytesIO(table("age,Status,exposure", *columns))}
    with pytest.raises(ValueError, match="differ in Status"):
        read(DEATHS, **given)
    with pytest.warns(UserWarning, match="gives no population, and is taken to be for Total"):
        frame = following(DEATHS, "adding up", columns={"population": "Status"}, **given)
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)
    with pytest.raises(ValueError, match="nor its partner has a column 'Sukupuoli'"):
        read(DEATHS, columns={"population": "Status", "sex": "Sukupuoli"}, **given)


def test_one_file_given_as_deaths_and_as_exposures():
    matrix = table("age,2020", SINGLE, BOTH.dx)
    with pytest.raises(ValueError, match="have the same numbers"):
        read(matrix, measure="deaths", exposure=io.BytesIO(matrix))


def test_a_table_in_an_inner_archive_is_pointed_to():
    with pytest.raises(ValueError, match=r"holds the archive a\.zip"):
        read(zipped({"a.zip": zipped({"a.csv": COUNTS}), "licence.txt": "Free to use"}))


def test_a_sex_that_only_the_exposures_have():
    exposure = io.BytesIO(table("age,Female,Male", SINGLE, PEOPLE * 2, PEOPLE))
    with pytest.warns(UserWarning, match="the file gives no sex, and is taken to be for male"):
        assert_allclose(read(DEATHS, exposure=exposure, sex="male").mx, BOTH.mx, rtol=1e-4)


def test_two_whole_tables_in_a_zip_are_not_paired_with_each_other():
    entries = {
        f"{name}.csv": table("year,age,deaths,Mid", [year] * 101, SINGLE, BOTH.mx * people, people)
        for name, year, people in (("deaths", 2019, PEOPLE), ("population", 2020, 2 * PEOPLE))
    }
    frame = read(zipped(entries), member=list(entries), columns={"exposure": "Mid"})
    assert_allclose(frame.mx, [*BOTH.mx] * 2, rtol=1e-4)


def test_open_groups_that_differ_are_not_cut_to_fit():
    exposure = io.BytesIO(table("age,exposure", ["0-79", "80-89", "90+"], [9000, 500, 100]))
    with pytest.raises(ValueError, match="grouped otherwise, as at age 80") as refusal:
        read(table("age,deaths", ["0-79", "80+"], [40, 70]), exposure=exposure)
    assert "edit=" not in str(refusal.value)


def test_a_title_is_not_overruled_by_the_partner():
    exposure = io.BytesIO(table("sex,age,exposure", ["female"] * 101, SINGLE, PEOPLE))
    with pytest.raises(ValueError, match="give a sex"):
        read(b"Deaths of males\n" + DEATHS, exposure=exposure, sex="female")


def test_hmds_deaths_with_other_exposures():
    rows = beside([2020] * 101, [*SINGLE[:-1], "100+"], *[BOTH.mx * PEOPLE] * 3)
    top = "Mu, Deaths (period 1x1)\n\nYear Age Female Male Total\n"
    deaths = top.encode() + as_text(rows, " ")
    exposure = io.BytesIO(table("Year,Age,Female,Male,Total", [2020] * 101, SINGLE, *[PEOPLE] * 3))
    frame = following(deaths, "laid out otherwise", exposure=exposure)
    assert_allclose(frame.mx, [*BOTH.mx] * 3, rtol=1e-4)
    with pytest.raises(ValueError, match="download its Exposures"):
        read(deaths, exposure=io.BytesIO(deaths.replace(b"Deaths", b"Population size")))
