"""Tables as R, Stata, pandas and spreadsheets leave them, after a student has reshaped them."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from office_layouts import (
    ABRIDGED,
    as_ods,
    as_text,
    beside,
    following,
    labels,
    of,
    read,
    table,
    truth,
)

GROUPS = labels(ABRIDGED)
BOTH, WOMEN, MEN = (truth(sex, ages=ABRIDGED) for sex in ("total", "female", "male"))
BY_SEX = [GROUPS, *of(WOMEN, "dx Lx"), *of(MEN, "dx Lx")]
LAKHS = [
    f"{n // 100_000},{n // 1000 % 100:02},{n % 1000:03}"
    for n in (BOTH.Lx * 10 + 100_000).astype(int)
]
SORTED = BOTH.assign(label=GROUPS)[1:].sort_values("label")


@pytest.mark.parametrize(
    ("content", "rates"),
    [
        (table("age,D_f,pop_f,D_m,pop_m", *BY_SEX), [*WOMEN.mx, *MEN.mx]),
        (table("age,DeathsFemale,PopFemale,DeathsMale,PopMale", *BY_SEX), [*WOMEN.mx, *MEN.mx]),
        (
            table(
                "age,name,value",
                GROUPS * 2,
                np.repeat(["deaths", "exposure"], 20),
                [*BOTH.dx, *BOTH.Lx],
            ),
            BOTH.mx,
        ),
        (table("age,deaths,exposure", GROUPS, BOTH.mx * (BOTH.Lx * 10 + 100_000), LAKHS), BOTH.mx),
        (table("age,mx", GROUPS, BOTH.mx).replace(b"\r\n", b";;\r\n"), BOTH.mx),
        (
            table("age,mx", labels(ABRIDGED, "{}-Jährige", "Y{0}-{1}:{0}-{1} years"), BOTH.mx),
            BOTH.mx,
        ),
        (table("age,mx", SORTED.label, SORTED.mx), BOTH.mx[1:]),
    ],
    ids=[
        "suffixes",
        "capitals",
        "pivot_longer",
        "lakhs",
        "empty columns",
        "codes",
        "sorted as text",
    ],
)
def test_what_is_read_unaided(content, rates):
    assert_allclose(read(content).mx, rates, rtol=1e-4)


@pytest.mark.parametrize(
    ("content", "given", "cause"),
    [
        (
            table("age,deaths1,pop1,deaths2,pop2", GROUPS, *of(BOTH, "dx Lx"), *of(WOMEN, "dx Lx")),
            {"columns": {"deaths": "deaths1"}},
            "if 'pop1' holds it",
        ),
        (table("x,n,nNx,nDx", ABRIDGED, [1, 4, *[5] * 17, ""], *of(BOTH, "Lx dx")), {}, "nDx"),
        (table("Age,Female.x,Female.y", GROUPS, *of(BOTH, "dx Lx")), {}, "if they are deaths"),
        (
            table("Age from,Age to,mx", ABRIDGED, [*np.array(ABRIDGED[1:]) - 1, ""], BOTH.mx),
            {},
            "could each be age",
        ),
    ],
    ids=["reshape wide", "widths", "a merge", "from and to"],
)
def test_what_is_read_by_following_the_refusal(content, given, cause):
    assert_allclose(following(content, cause, **given).mx, BOTH.mx, rtol=1e-4)


@pytest.mark.filterwarnings("ignore:.*left out. Pf, Pm")
def test_counts_by_sex_under_single_letters():
    frame = following(table("age,Df,Pf,Dm,Pm", *BY_SEX), "holds some of it", after="holds some")
    assert_allclose(frame.mx, [*WOMEN.mx, *MEN.mx], rtol=1e-4)


def test_both_counts_can_be_named_by_hand():
    content = table("age,Zgony,Ludzie", GROUPS, *of(BOTH, "dx Lx"))
    frame = following(content, "yourself", "Zgony", "Ludzie", after="yourself")
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)


def test_sexes_in_unknown_words_above_the_years():
    top = [["Kor", "Nők", "", "Férfiak", ""], ["", *[2020, 2021] * 2]]
    content = as_text(top + beside(GROUPS, WOMEN.mx, WOMEN.mx, MEN.mx, MEN.mx))
    frame = following(content, "stand: Kor, Nők, Férfiak", "female", "male", measure="mx")
    assert_allclose(frame.mx, [*WOMEN.mx, *WOMEN.mx, *MEN.mx, *MEN.mx], rtol=1e-4)


def test_sexes_in_unknown_words_are_all_kept_by_the_first_call():
    content = table("age,Nő,Férfi", GROUPS, WOMEN.mx, MEN.mx)
    assert following(content, "each column is a table").population.nunique() == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table("age,mx", GROUPS, np.log(BOTH.mx)), "holds logarithms"),
        (table("age,px", GROUPS, 1 - BOTH.qx), "add 1 - px"),
        (table("age,deaths,exposure", GROUPS, BOTH.dx, ["#N/A"] * 20), "missing from exposure"),
        (table("age,Female mx,Male mx", GROUPS, WOMEN.mx, MEN.mx * 1000), "other tables are per"),
        (
            table("age,deaths,exposure", [*GROUPS, ""], [*BOTH.dx, ""], [BOTH.Lx.sum(), *BOTH.Lx]),
            "column C runs a row past the others",
        ),
    ],
    ids=["logarithms", "px", "a failed lookup", "two units", "a column too low"],
)
def test_a_fault_of_a_whole_column_is_named(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (table("age,Rate per 1000", GROUPS, BOTH.mx * 100_000), "is their unit right"),
        (table("age,mx", [0.5, 3, *np.arange(7.5, 95, 5)], BOTH.mx), "midpoints"),
        (table("age,mx", GROUPS, BOTH.mx.round(2)), "were they rounded"),
    ],
    ids=["a wrong unit", "midpoints", "rounded"],
)
def test_what_draws_a_warning(content, doubt):
    with pytest.warns(UserWarning, match=doubt):
        read(content)


def test_counts_beside_row_numbers_in_two_files():
    deaths, people = (table(",age,n", range(20), GROUPS, BOTH[each]) for each in ("dx", "Lx"))
    frame = read(deaths, exposure=io.BytesIO(people), measure="deaths")
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)


def test_rates_are_not_taken_for_deaths_because_exposures_are_given():
    rates = b"Rates per 100,000\n" + table("age,2020", GROUPS, BOTH.mx * 100_000)
    with pytest.raises(ValueError, match="what the cells are"):
        read(rates, exposure=io.BytesIO(table("age,2020", GROUPS, BOTH.Lx)))


HMD_TITLE = "Mu, Death rates (period 5x1), Last modified: 01 Jan 2020"
HMD_ROWS = [["Year", "Age", "Female", "Male", "Total"]]
HMD_ROWS += beside([2020] * 20, GROUPS, WOMEN.mx, MEN.mx, BOTH.mx)


def test_an_hmd_file_that_a_spreadsheet_has_split_at_its_spaces():
    frame = read(as_ods({"Sheet1": [HMD_TITLE.split(), [], *HMD_ROWS]}))
    assert_allclose(frame.mx, [*WOMEN.mx, *MEN.mx, *BOTH.mx])


def test_an_hmd_file_that_was_trimmed_to_the_old():
    content = f"{HMD_TITLE}\n\n".encode() + as_text([HMD_ROWS[0], *HMD_ROWS[14:]], " ")
    assert following(content, "on purpose", after="on purpose").age.min() == 60
    with pytest.raises(ValueError, match="rich text format"):
        read(b"{\\rtf1\n" + content)


def test_an_age_that_r_has_made_missing_is_mended_in_its_own_column():
    content = table("age,mx,ex", [*ABRIDGED[:-1], "NA"], BOTH.mx, ["NA"] * 20)
    assert following(content, '"column A: NA"', "90+", after="or else").age.tolist() == ABRIDGED
