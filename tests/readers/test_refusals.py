"""A refusal names its cause and gives a call that works."""

import io
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mortlab as ml
from office_layouts import (
    ABRIDGED,
    SINGLE,
    advice,
    as_ods,
    as_text,
    as_xlsx,
    beside,
    following,
    labels,
    read,
    table,
    truth,
    zipped,
)

MEN, WOMEN, BOTH = truth("male"), truth("female"), truth()
PEOPLE = np.full(101, 50_000.0)


def two_tables(header, first, second):
    return table(header, [first] * 101 + [second] * 101, SINGLE * 2, [*BOTH.mx, *MEN.mx])


REFUSALS = {
    "one heading twice": (table("age,mx,mx", SINGLE, BOTH.mx, MEN.mx), "are: age, mx, mx"),
    "unknown heading": (table("age,Vaara", SINGLE, BOTH.qx), "are: age, Vaara"),
    "no headings": (as_text(beside(SINGLE, BOTH.qx)), "not headed"),
    "row numbers": (table(",Wiek,mx", range(1, 102), SINGLE, BOTH.mx), "no ages.*Wiek, mx"),
    "two ages": (
        table("age from,age to,mx", SINGLE, range(1, 102), BOTH.mx),
        "'age from' and 'age to' could each be age",
    ),
    "unknown open group": (
        table("age,mx", labels(SINGLE, last="{} tai yli"), BOTH.mx),
        "cannot read '100 tai yli'",
    ),
    "unknown word for years": (
        table("age,mx", labels(SINGLE, "{} vuotta"), BOTH.mx),
        "'age' holds 0 vuotta",
    ),
    "coded sex": (two_tables("sex,age,mx", 1, 2), "cannot read '1'"),
    "another key": (two_tables("Kreis,age,mx", "a", "b"), "differ in Kreis"),
    "causes": (two_tables("cause,age,mx", "a", "b"), "by cause of death"),
    "unknown indicator": (
        table("Mittari,age,Arvo", ["a"] * 101 + ["b"] * 101, SINGLE * 2, [*BOTH.qx, *BOTH.ex]),
        "'Mittari' holds a, b",
    ),
    "rival indicators": (two_tables("indicator,age,value", "mx", "Death rate"), "each be mx"),
    "matrix": (table(",X2019,X2020", SINGLE, BOTH.qx, MEN.qx), "what the cells are"),
    "hidden unit of rates": (table("age,mx", SINGLE, BOTH.mx * 1e5), "too high"),
    "hidden unit of probabilities": (table("age,qx", SINGLE, BOTH.qx * 1000), "above 1"),
    "unit in a title": (b"Rates per 1000\n" + table("age,mx", SINGLE, BOTH.mx * 1000), "a unit"),
    "a sheet without a year": (
        as_xlsx({name: [["x", "mx"], *beside(SINGLE, BOTH.mx)] for name in ("2020", "Old")}),
        "sheet Old: some tables give their year",
    ),
    "an age in words": (table("age,mx", ["Infants", *SINGLE[1:]], BOTH.mx), "row 2, .*'Infants'"),
    "an age in words, across": (
        as_text([["Function", "Infants", *SINGLE[1:]], ["mx", *BOTH.mx]]),
        "cannot read 'Infants'",
    ),
    "a row without an age": (table("age,mx", [*SINGLE, ""], [*BOTH.mx, 0.5]), "row 103"),
    "a part of the first year": (
        table("age,mx", ["6 months", *SINGLE], [0.01, *BOTH.mx]),
        "one row for the whole first year",
    ),
    "a row twice": (table("age,mx", [*SINGLE, 7], [*BOTH.mx, BOTH.mx[7]]), "appears twice"),
    "a row twice on a sheet": (
        as_ods({"A, 1": [["age", "mx"], *beside([*SINGLE, 7], [*BOTH.mx, BOTH.mx[7]])]}),
        "appears twice",
    ),
    "a table twice": (table("age,mx", SINGLE, BOTH.mx) * 2 + b"\n", "appears twice"),
    "an overlap": (table("age,mx", ["0-3", *SINGLE[1:]], BOTH.mx), "overlaps the next"),
    "two spellings": (table("area,age,mx", ["A"] * 90 + ["a"] * 11, SINGLE, BOTH.mx), "spelled"),
    "a blank sex": (table("sex,age,mx", ["f"] * 100 + [""], SINGLE, BOTH.mx), "cannot read ''"),
    "exposure in thousands": (
        table("age,deaths,py", SINGLE, BOTH.mx * PEOPLE, PEOPLE / 1000),
        "in thousands",
    ),
    "counts under unknown headings": (
        table("age,Zgony,Ludzie", SINGLE, BOTH.mx * BOTH.Lx, BOTH.Lx),
        "are: age, Zgony, Ludzie",
    ),
    "exposure under an unknown heading": (
        table("age,deaths,Nr,Ludzie", SINGLE, BOTH.mx * PEOPLE, BOTH.ex, PEOPLE),
        "has deaths but no exposure",
    ),
    "each age twice": (
        table("age,mx", np.repeat(SINGLE, 2), np.repeat(BOTH.mx, 2)),
        "appears twice",
    ),
    "unknown headings, the rates last": (table("age,A,B", SINGLE, BOTH.ex, BOTH.qx), "age, A, B"),
    "a year and a cohort": (
        table("year,cohort,age,mx", [2000] * 101, range(2000, 1899, -1), SINGLE, BOTH.mx),
        "both a year and a cohort",
    ),
    "a stray byte after a byte-order mark": (
        b"\xef\xbb\xbf" + table("age,mx", SINGLE, BOTH.mx) + b"\nNote: \x9d",
        "cannot be decoded",
    ),
    "an impossible age": (table("age,mx", [*SINGLE, "9-7"], [*BOTH.mx, 0.5]), "row 103"),
    "an age written two ways": (table("age,mx", [*SINGLE, "7-7"], [*BOTH.mx, 0.5]), "twice"),
    "a table of one row": (
        table("year,age,mx", [2020] * 101 + [2021], [*SINGLE, 0], [*BOTH.mx, 0.5]),
        "no other age",
    ),
    "one unreadable year": (
        table("year,age,mx", [2020] * 50 + ["2020?"] + [2020] * 50, SINGLE, BOTH.mx),
        "row 52, column 'year'",
    ),
    "no readable year": (table("year,age,mx", ["soon"] * 101, SINGLE, BOTH.mx), "'soon'"),
    "two columns of years": (
        table("year,period,age,mx", [2020] * 101, [2019] * 101, SINGLE, BOTH.mx),
        "could each be year",
    ),
    "zeros after the last age": (
        table("age,qx", range(117), [*BOTH.qx[:100], 0.5, *[0.0] * 16]),
        "nobody dies",
    ),
    "a sex in an unknown word": (
        as_text(
            [
                ["age", "qx"],
                ["Males"],
                *beside(SINGLE, MEN.qx),
                ["Naiset"],
                *beside(SINGLE, BOTH.qx),
            ]
        ),
        "some tables give their sex",
    ),
    "two tables under one title": (
        b"Life table\n"
        + table("age,qx", SINGLE, BOTH.qx)
        + b"\nLife table\n"
        + table("age,qx", SINGLE, MEN.qx),
        "no title tells apart",
    ),
    "an age in words, in the second of two tables": (
        as_text(
            [
                ["Females", "", "Males", ""],
                ["age", "mx", "age", "mx"],
                *beside(SINGLE, BOTH.mx, ["Infants", *SINGLE[1:]], MEN.mx),
            ]
        ),
        "cannot read 'Infants'",
    ),
    "unknown measures under years": (
        as_text(
            [
                ["age", "2020", "2020"],
                ["", "기대여명", "사망확률"],
                *beside(SINGLE, BOTH.ex, BOTH.qx),
            ]
        ),
        "2020 기대여명, 2020 사망확률",
    ),
    "unknown measures beside years": (
        table("age,2020 사망확률,2020 정지인구", SINGLE, BOTH.qx, BOTH.Lx),
        "2020 사망확률, 2020 정지인구",
    ),
    "unknown measures, ages across": (
        as_text([["항목", *SINGLE], ["기대여명", *BOTH.ex], ["사망확률", *BOTH.qx]]),
        "'항목' holds 기대여명, 사망확률",
    ),
    "several files": (
        zipped({"a.csv": table("age,mx", SINGLE, BOTH.mx), "about.csv": "made up"}),
        "it has a.csv, about.csv",
    ),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_following_a_refusal_gives_the_table(name):
    content, cause = REFUSALS[name]
    with pytest.raises(ValueError, match=cause) as refusal:
        read(content)
    frame = read(content, **advice(str(refusal.value)))
    assert_allclose(frame.mx[:100], BOTH.mx[:100], rtol=1e-4)


@pytest.mark.parametrize("name", ["an overlap", "coded sex", "a row twice", "an age in words"])
def test_a_refusal_shows_the_headings_once(name):
    with pytest.raises(ValueError, match=r"Its columns are: (sex, )?age, mx") as refusal:
        read(REFUSALS[name][0])
    assert str(refusal.value).count("columns are") == 1


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("age,Miehet,Naiset", [MEN.qx, WOMEN.qx]),
        ("age,Naiset,Miehet", [WOMEN.lx, MEN.lx]),
        ("age,qx Naiset,qx Miehet", [WOMEN.qx, MEN.qx]),
        ("age,2020 Miehet,2020 Naiset,2020 Kaikki", [MEN.qx, WOMEN.qx, BOTH.qx]),
        ("age,Death rate Miehet,Death rate Naiset", [MEN.mx, WOMEN.mx]),
    ],
)
def test_sexes_in_unknown_words_can_all_be_read(header, columns):
    content = table(header, SINGLE, *columns)
    with pytest.raises(ValueError, match="If the headings name sexes") as refusal:
        read(content)
    call = str(refusal.value).partition("name sexes")[2]
    measure = advice(call.partition("}")[2]) if "measure=" in call else {}
    frame = read(content, **advice(call), **measure).query("age < 100")
    assert_allclose(frame.mx[frame.sex == "male"], MEN.mx[:100], rtol=1e-4)
    assert_allclose(frame.mx[frame.sex == "female"], WOMEN.mx[:100], rtol=1e-4)


def test_rows_after_a_certain_death_can_be_left_out():
    short = truth(ages=ABRIDGED)
    content = table("age,qx", labels([*ABRIDGED, 95, 100]), [*short.qx, 0.5, 1])
    with pytest.raises(ValueError, match="qx is 1 before the last row at age 90") as refusal:
        read(content)
    with pytest.warns(UserWarning, match="reach the open interval at age 90"):
        assert_allclose(read(content, **advice(str(refusal.value))).qx, short.qx, atol=1e-8)


def test_a_second_word_is_added_to_the_first():
    content, given = table("age,mx", labels(SINGLE, "{} lat", last="{} wiecej"), BOTH.mx), {}
    for _ in range(2):
        with pytest.raises(ValueError, match="words=") as refusal:
            read(content, **given)
        given = advice(str(refusal.value))
    assert_allclose(read(content, **given).mx, BOTH.mx, rtol=1e-4)


RATES = table("age,mx", SINGLE, BOTH.mx)
DEATHS = table("age,deaths", SINGLE, BOTH.mx * PEOPLE)
COUNTS = table("age,deaths,exposure", SINGLE, BOTH.mx * PEOPLE, PEOPLE)
SUBTOTALLED = table("age,exposure", [*SINGLE, "0-4"], [*PEOPLE, 250_000])


@pytest.mark.parametrize(
    ("content", "given", "cause"),
    [
        (RATES.replace(b"mx", b"Vaara"), {"columns": {"mx": "Vara"}}, "no column 'Vara'"),
        (RATES.replace(b"age", b"Wiek"), {"columns": {"age": "Wik"}}, "no column 'Wik'"),
        (RATES, {"encoding": "western"}, "unknown encoding"),
        (zipped({"a/x.csv": RATES, "b/x.csv": RATES}), {"member": "x"}, "repeat each other"),
        (DEATHS, {"exposure": io.BytesIO(SUBTOTALLED)}, "gives an age twice"),
    ],
    ids=["heading", "age", "encoding", "member", "exposure"],
)
def test_following_the_refusal_of_an_argument(content, given, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        read(content, **given)
    assert_allclose(read(content, **given | advice(str(refusal.value))).mx, BOTH.mx, rtol=1e-4)


@pytest.mark.parametrize(
    ("content", "given"),
    [
        (RATES, {"sex": "male"}),
        (RATES, {"member": "a"}),
        (COUNTS, {"measure": "qx"}),
        (RATES, {"exposure": io.BytesIO(SUBTOTALLED)}),
        (COUNTS, {"exposure": io.BytesIO(SUBTOTALLED)}),
        (table("age,Rate per 1000", SINGLE, BOTH.mx * 1000), {"per": 100}),
    ],
    ids=["sex", "member", "measure", "exposure", "second exposure", "per"],
)
def test_an_argument_that_does_not_apply_is_to_be_left_out(content, given):
    with pytest.raises(ValueError, match=rf"{next(iter(given))}=") as refusal:
        read(content, **given)
    assert re.search("leave (it |that )?out", str(refusal.value))
    assert_allclose(read(content).mx, BOTH.mx, rtol=1e-4)


def test_a_faulty_or_absent_sheet_can_be_passed_over():
    rows = [["x", "qx"], *beside(SINGLE, BOTH.qx)]
    workbook = as_ods({"2019": [*rows[:9], [8, "many"], *rows[10:]], "2020": rows})
    with pytest.raises(ValueError, match="has no sheet '2021'; it has 2019, 2020"):
        read(workbook, member="2021")
    with pytest.raises(ValueError, match="cannot read 'many'") as refusal:
        read(workbook)
    other_sheets = advice(str(refusal.value).partition("Or read")[2])
    assert_allclose(read(workbook, **other_sheets).qx, BOTH.qx, atol=1e-8)


def test_headings_that_are_split_at_their_spaces_can_be_written_again():
    content = b"Age Death rate\n" + as_text(beside(SINGLE, BOTH.mx), " ")
    frame = following(content, "split at its spaces", "Age; Death rate")
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)


def test_a_table_that_lacks_some_ages_can_be_left_out():
    ages = SINGLE + SINGLE[:7] + SINGLE[9:]
    content = table("year,age,mx", [2020] * 101 + [2021] * 99, ages, [*BOTH.mx, *MEN.mx[2:]])
    frame = following(content, "ages after this one are missing", after="leave out")
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)


@pytest.mark.parametrize(("measure", "bad"), [("qx", ""), ("qx", 12), ("lx", ""), ("lx", 2e5)])
def test_a_number_that_only_the_user_knows_is_asked_for(measure, bad):
    values = list(BOTH[measure])
    content = table(f"age,{measure}", SINGLE, [*values[:50], bad, *values[51:]])
    with pytest.raises(ValueError, match="row 52") as refusal:
        read(content)
    frame = read(content, **advice(str(refusal.value).replace("VALUE", str(values[50]))))
    assert_allclose(frame.mx[:100], BOTH.mx[:100], rtol=1e-4)


def test_a_zero_in_the_file_of_exposures_can_be_taken_as_missing():
    exposure = io.BytesIO(table("age,exposure", SINGLE[::-1], [0, *PEOPLE[1:]]))
    with pytest.raises(ValueError, match="deaths with no exposure") as refusal:
        read(DEATHS, exposure=exposure)
    with pytest.warns(UserWarning, match="have no rate"):
        frame = read(DEATHS, exposure=exposure, **advice(str(refusal.value)))
    assert_allclose(frame.mx, [*BOTH.mx[:100], np.nan])


def test_following_the_refusal_of_dates():
    table_, ages = truth(ages=ABRIDGED), labels(ABRIDGED)
    for dates in (["04-Jan", "09-May", "Oct-14"], ["2026-04-01", "5/9/2026", "2014-10-01"]):
        content = table("age,mx", ["0", *dates, *ages[4:]], table_.mx)
        with pytest.raises(ValueError, match="is a date") as refusal:
            read(content)
        assert list(read(content, **advice(str(refusal.value))).age) == ABRIDGED


@pytest.mark.parametrize(("deaths", "exposure"), [("many", 9), (-1, 9), (3, 0)])
def test_a_bad_cell_can_be_taken_as_missing(deaths, exposure):
    columns = [*(BOTH.mx * PEOPLE)[:100], deaths], [*PEOPLE[:100], exposure]
    content = table("age,deaths,exposure", SINGLE, *columns)
    with pytest.raises(ValueError, match="row 102") as refusal:
        read(content)
    with pytest.warns(UserWarning, match="from row 102, have no rate"):
        assert_allclose(read(content, **advice(str(refusal.value))).mx, [*BOTH.mx[:100], np.nan])


def test_an_edit_is_for_one_file_and_must_change_something():
    deaths = table("age,deaths", SINGLE, BOTH.mx * PEOPLE)
    exposure = io.BytesIO(table("age,exposure", [7, *SINGLE], [1, *PEOPLE]).replace(b"7", b"", 1))
    with pytest.raises(ValueError, match="row 2") as refusal:
        read(deaths, exposure=exposure)
    assert_allclose(read(deaths, exposure=exposure, **advice(str(refusal.value))).mx, BOTH.mx)
    with pytest.raises(ValueError, match="nothing to change at 'row 500'"):
        read(deaths, edit={"row 500": ""})


@pytest.mark.parametrize(
    ("values", "offered"),
    [
        (BOTH.mx, ["mx", "qx"]),
        (BOTH.mx * 1000, ["mx", "qx"]),
        (BOTH.mx * 3, ["mx"]),
        (BOTH.qx, ["qx"]),
        (BOTH.qx * 1000, ["qx"]),
        (BOTH.lx, ["lx"]),
        (BOTH.dx, ["deaths"]),
        (BOTH.ex, []),
    ],
)
def test_a_matrix_is_offered_only_the_measures_that_it_could_hold(values, offered):
    with pytest.raises(ValueError, match="no age-specific mortality") as refusal:
        read(table(",2019,2020", SINGLE, values, values))
    assert re.findall(r'measure="([a-z]+)"', str(refusal.value)) == offered


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (two_tables("week,age,mx", 1, 2), "is weekly"),
        (table("age,ex", SINGLE, BOTH.ex), "only life expectancy"),
        (table("age,Lx,Tx", SINGLE, BOTH.Lx, BOTH.Tx), "no age-specific mortality"),
        ("Age Death rate\n0 0.1\n1 0.2\n", "split at its spaces"),
        ('{"version": "2.0"}', "is JSON"),
        ("<html><table>" + "<tr><td>1</td></tr>" * 20, "a table in a web page"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_a_list_of_files_is_refused():
    with pytest.raises(ValueError, match="one path or one open file, not a list"):
        ml.read_mortality(["deaths.csv", "exposure.csv"])


@pytest.mark.filterwarnings("error")
def test_one_unknown_heading_is_named_for_every_sex():
    rows = [["age", "Male", "Male", "Female", "Female"], ["", *["사망확률", "정지인구"] * 2]]
    content = as_text(rows + beside(SINGLE, MEN.qx, MEN.Lx, WOMEN.qx, WOMEN.Lx))
    with pytest.raises(ValueError, match="Male 사망확률, Male 정지인구") as refusal:
        read(content)
    assert_allclose(read(content, **advice(str(refusal.value))).qx, [*WOMEN.qx, *MEN.qx], atol=1e-8)


def test_places_beside_ages_that_run_across_are_not_called_repeats():
    content = as_text([["Kunta", *SINGLE], ["a", *BOTH.mx], ["b", *MEN.mx]])
    with pytest.raises(ValueError, match="differ in Kunta") as refusal:
        read(content, measure="mx")
    frame = read(content, measure="mx", **advice(str(refusal.value)))
    assert_allclose(frame.mx, [*BOTH.mx, *MEN.mx], rtol=1e-4)


@pytest.mark.parametrize("bound", ["mx 97.5%", "mx_q975", "mx_975"])
def test_a_bound_is_not_preferred_to_a_median(bound):
    content = table(f"age,mx median,{bound}", SINGLE, BOTH.mx, MEN.mx)
    with pytest.raises(ValueError, match="could each be mx") as refusal:
        read(content)
    assert_allclose(read(content, **advice(str(refusal.value))).mx, BOTH.mx, rtol=1e-4)


@pytest.mark.parametrize(
    "headings",
    [
        "mx 5%;mx median;mx 95%",
        "mx 2.5%;mx 50%;mx 97.5%",
        "Death rate 5%;Death rate, median;Death rate 95%",
        "Death rate, 5th percentile;Death rate, median;Death rate, 95th percentile",
    ],
)
def test_the_call_offered_names_the_median(headings):
    rows = beside(SINGLE, 0.9 * BOTH.mx, BOTH.mx, 1.1 * BOTH.mx)
    content = as_text([["age", *headings.split(";")], *rows])
    with pytest.raises(ValueError, match="columns=") as refusal:
        read(content)
    assert_allclose(read(content, **advice(str(refusal.value))).mx, BOTH.mx, rtol=1e-4)


def test_a_repeated_heading_is_not_taken_for_an_age():
    content = as_text([["Wiek", "2020"], ["Wiek", "mx"], *beside(labels(SINGLE), BOTH.mx)])
    content = re.sub(rb"(?m)^(\d+)\+?,", rb"\1 lat,", content)
    with pytest.raises(ValueError, match=r'words={"lat": "years"}'):
        read(content, columns={"age": "Wiek"})
