"""Advice proposes a label only if the file shows it, and otherwise asks for it as VALUE."""

import io
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

from office_layouts import (
    ABRIDGED,
    SINGLE,
    advice,
    as_ods,
    as_text,
    beside,
    following,
    labels,
    read,
    table,
    truth,
    zipped,
)

MEN, WOMEN, BOTH, SHORT = truth("male"), truth("female"), truth(), truth(ages=ABRIDGED)
GROUPS = labels(ABRIDGED)
RATES = table("age,mx", SINGLE, BOTH.mx)
PEOPLE = np.full(101, 50_000.0)


@pytest.mark.parametrize(
    "ages",
    [
        [*GROUPS[:-1], "over 89"],
        [*GROUPS[:-1], ">89"],
        [*GROUPS[:-1], "999"],
        ["ponizej 1", *GROUPS[1:]],
        ["0", "45295", "45421", "41913", *GROUPS[4:]],
        [text.replace("50-", "5O-") for text in GROUPS],
        [text.replace("20-24", "") for text in GROUPS],
        [text.replace("-", " do ") for text in GROUPS],
        [f"od {age}" for age in ABRIDGED],
        [f"{age}-" for age in ABRIDGED],
        [f"Age at death, {text}" for text in GROUPS],
    ],
    ids=lambda ages: next(text for text in ages if text not in GROUPS),
)
def test_an_age_is_proposed_from_its_neighbours(ages):
    frame = following(table("age,mx", ages, SHORT.mx), "Its columns are: age, mx")
    assert frame.age.tolist() == ABRIDGED
    assert_allclose(frame.mx, SHORT.mx, rtol=1e-4)


def test_sexes_in_codes_are_asked_for():
    content = table("sex,age,mx", [2] * 101 + [1] * 101, SINGLE * 2, [*WOMEN.mx, *MEN.mx])
    frame = following(content, '"2": "VALUE", "1": "VALUE"', "female", "male", after="words=")
    assert_allclose(frame.mx[frame.sex == "male"], MEN.mx, rtol=1e-4)


def test_a_misspelled_sex_is_proposed():
    assert set(
        following(table("sex,age,mx", ["Femael"] * 101, SINGLE, BOTH.mx), "misspelled").sex
    ) == {"female"}
    sheets = {name: [["x", "qx"], *beside(SINGLE, BOTH.qx)] for name in ("Females", "Mlaes")}
    assert set(following(as_ods(sheets), "misspelled").sex) == {"female", "male"}


def test_a_short_year_is_asked_for_and_no_age_changes_with_it():
    content = table("year,age,mx", [19] * 101, SINGLE, BOTH.mx)
    frame = following(content, "cannot read '19'", 2019, after="edit=")
    assert (set(frame.year), frame.age.tolist()) == ({2019}, SINGLE)


@pytest.mark.parametrize("measure", ["mx", "qx"])
@pytest.mark.parametrize("unit", [100, 1000, 10_000, 100_000])
def test_the_unit_offered_first_is_the_right_one(measure, unit):
    frame = following(table(f"age,{measure}", SINGLE, BOTH[measure] * unit), "per=")
    assert_allclose(frame.mx[:100], BOTH.mx[:100], rtol=1e-4)


@pytest.mark.parametrize(
    ("line", "cause", "typed", "after"),
    [
        (b"\n43,2624", "most are ordinary", [BOTH.mx[43]], ""),
        (b"\n43,0..002", "as a number", [BOTH.mx[43]], "or give"),
        (b"\n0.002624", "1 cell under 2", [f"43; {BOTH.mx[43]}"], ""),
        (b"", "ages after this one are missing", [f"43; {BOTH.mx[43]}"], ""),
    ],
)
@pytest.mark.filterwarnings("ignore:.*have no rate")
def test_what_a_row_has_lost_can_be_typed_in(line, cause, typed, after):
    content = RATES.replace(f"\n43,{BOTH.mx[43]:.8f}".encode(), line).replace(b"\r", b"")
    frame = following(content, cause, *typed, after=after)
    assert frame.age.tolist() == SINGLE
    assert_allclose(frame.mx.fillna(BOTH.mx[43]), BOTH.mx, rtol=1e-4)


@pytest.mark.parametrize(
    ("header", "typed"),
    [("age, years,mx", "age; mx"), ("sex, at birth,age,mx", "sex; age; mx")],
)
def test_a_comma_in_a_heading_is_not_blamed_on_the_rows(header, typed):
    columns = [["male"] * 101, SINGLE, BOTH.mx][-1 - typed.count(";") :]
    content = f"{header}\n".encode() + as_text(beside(*columns))
    assert_allclose(following(content, "row 1 has . headings", typed).mx, BOTH.mx, rtol=1e-4)


@pytest.mark.parametrize("first", [0, 1, 102])
def test_row_names_are_not_taken_for_ages(first):
    content = b"age,mx\n" + as_text(beside(range(first, first + 20), GROUPS, SHORT.mx))
    assert following(content, "only numbers the rows").age.tolist() == ABRIDGED


@pytest.mark.parametrize(
    ("content", "given"),
    [
        (table("age to,age from,mx", range(1, 102), SINGLE, BOTH.mx), {}),
        (as_text([["Year", *[f"Dr{age}" for age in SINGLE]], [2020, *BOTH.mx]]), {"measure": "mx"}),
        (RATES.replace(b"\n100,", b'\n"100,'), {}),
        (RATES.replace(b"\n100,", b"\n100;"), {}),
        (b"Death rates\n" + table("Age,2020,2021", labels(SINGLE, "{} lat"), BOTH.mx, MEN.mx), {}),
        (as_text([["Function", *SINGLE, 7], ["mx", *BOTH.mx, BOTH.mx[7]]]), {}),
    ],
    ids=[
        "from and to",
        "ages in headings",
        "a quote in the last row",
        "another separator",
        "a title",
        "a column twice",
    ],
)
def test_the_first_call_gives_every_age(content, given):
    frame = following(content, "=", **given)
    assert_allclose(frame.mx[:101], BOTH.mx, rtol=1e-4)
    assert frame.age[:101].tolist() == SINGLE


def test_a_country_with_a_comma_does_not_vanish_from_a_long_table():
    rows = [["Region", "Age", "Indicator", "Year", "Value"]]
    for place in ("Mu", "Utopia, Rep."):
        rows += beside([place] * 20, GROUPS, ["Death rate"] * 20, [2020] * 20, SHORT.mx)
    frame = following(as_text(rows).replace(b'"', b""), "'Utopia, Rep.' is one cell")
    assert frame.population.unique().tolist() == ["Mu", "Utopia, Rep."]


def test_a_lost_row_is_not_called_an_overlap_where_groups_end_on_a_birthday():
    ages = [f"{age}-{age + 1}" for age in SINGLE if age != 43]
    with pytest.raises(ValueError, match=r"\(age 42\): the ages after this one are missing"):
        read(table("age,mx", ages, BOTH.mx.drop(43)))
    ages = ["0-1", *(f"{age}-{age + 5}" for age in ABRIDGED[2:])]
    with pytest.raises(ValueError, match=r"\(age 0\): the ages after this one are missing"):
        read(table("age,mx", ages, SHORT.mx.drop(1)))


@pytest.mark.filterwarnings("ignore:.*left out. Male Lud")
def test_counts_that_name_their_sex_keep_it():
    columns = MEN.mx * PEOPLE, WOMEN.mx * PEOPLE, PEOPLE, PEOPLE
    content = table("age,Male deaths,Female deaths,Male Lud,Female Lud", SINGLE, *columns)
    frame = following(content, "holds some of it", after="holds some")
    assert_allclose(frame.mx, [*WOMEN.mx, *MEN.mx], rtol=1e-4)


def test_counts_under_unknown_headings_are_told_by_their_ratio():
    people = np.round([*MEN.Lx, *WOMEN.Lx])
    rates = np.array([*MEN.mx, *WOMEN.mx])
    columns = np.repeat(["Miehet", "Naiset"], 101), SINGLE * 2, [2020] * 202, people, rates * people
    content = table("Sukupuoli,age,Vuosi,Keskivakiluku,Kuolleet", *columns)
    with pytest.raises(ValueError, match="Otherwise name the columns yourself") as refusal:
        read(content)
    assert "name sexes" not in str(refusal.value)
    frame = following(content, "differ in Sukupuoli", **advice(str(refusal.value)))
    assert_allclose(frame.mx, rates, rtol=1e-4)


def test_row_numbers_do_not_hide_the_sexes():
    content = table(",Year,Age,Female,Male", range(1, 102), [2020] * 101, SINGLE, WOMEN.mx, MEN.mx)
    assert_allclose(following(content, "measure=").mx, [*WOMEN.mx, *MEN.mx], rtol=1e-4)


def test_the_odd_decimal_mark_is_the_one_blamed():
    content = as_text([["age", "mx"], *beside(SINGLE, BOTH.mx)], ";", ",")
    with pytest.raises(ValueError, match="row 45, column 'mx'"):
        read(content.replace(b"\n43;0,", b"\n43;0."))


def test_garbled_headings_are_blamed_on_the_code_page():
    content = as_text([["age", "Умершие"], *beside(SINGLE, BOTH.qx)], encoding="cp1251")
    with pytest.raises(ValueError, match="look garbled") as refusal:
        read(content)
    assert advice(str(refusal.value)) == {"encoding": "cp1251"}
    assert len(following(content, "Умершие", encoding="cp1251")) == 101


def test_a_group_is_not_offered_as_an_indicator():
    groups = np.repeat(["high", "low"], 101)
    content = table("age,schooling,haz", SINGLE * 2, groups, [*WOMEN.mx, *MEN.mx])
    frame = following(content, "differ in schooling", columns={"mx": "haz"})
    assert_allclose(frame.mx, [*WOMEN.mx, *MEN.mx], rtol=1e-4)
    with pytest.raises(ValueError, match=r'give columns={"mx": "haz"} if they are death rates'):
        read(content)


def test_a_sheets_letter_can_be_named_as_the_other_sex():
    sheets = {name: [["x", "qx"], *beside(SINGLE, BOTH.qx)] for name in ("M2018", "F2018")}
    assert set(following(as_ods(sheets), "another word").sex) == {"female", "male"}


def test_the_values_that_go_with_exposures_are_deaths():
    people = np.full(20, 1_000_000)
    deaths = np.round(SHORT.mx * people).astype(int)
    exposure = io.BytesIO(table("Age,Value", GROUPS, people))
    frame = read(table("Age,Value", GROUPS, deaths), exposure=exposure)
    assert_allclose(frame.mx, deaths / people)


def test_counts_under_symbols_are_offered_and_not_the_row_numbers():
    content = table(",Age,Dx,Nx", range(1, 102), SINGLE, BOTH.mx * PEOPLE, PEOPLE)
    assert_allclose(following(content, "if they are deaths").mx, BOTH.mx, rtol=1e-4)


def test_exposures_by_single_age_are_not_cut_down_to_fit_groups():
    exposure = io.BytesIO(table("age,exposure", labels(SINGLE), PEOPLE))
    with pytest.raises(ValueError, match="grouped otherwise") as refusal:
        read(table("age,deaths", GROUPS, SHORT.dx), exposure=exposure)
    assert "edit=" not in str(refusal.value)


@pytest.mark.parametrize(
    ("ages", "cause", "typed"),
    [(SINGLE[:43] + SINGLE[44:], "lacks age 43", ["43; 50000"]), ([*SINGLE, 999], "no part", [])],
)
def test_a_row_too_few_or_too_many_among_the_exposures(ages, cause, typed):
    exposure = io.BytesIO(table("age,exposure", ages, [50_000] * len(ages)))
    deaths = table("age,deaths", SINGLE, BOTH.mx * PEOPLE)
    assert_allclose(
        following(deaths, cause, *typed, after=cause, exposure=exposure).mx, BOTH.mx, rtol=1e-4
    )


def test_two_files_whose_titles_disagree_draw_a_warning():
    deaths = b"Deaths of males\n" + table("age,deaths", SINGLE, BOTH.dx)
    exposure = io.BytesIO(b"Exposure of females\n" + table("age,exposure", SINGLE, BOTH.Lx))
    with pytest.warns(UserWarning, match="says male, and its partner's female"):
        read(deaths, exposure=exposure)


def test_swapped_files_are_named():
    deaths = io.BytesIO(table("age,deaths", SINGLE, BOTH.mx * PEOPLE))
    with pytest.raises(ValueError, match="swap the two files"):
        read(table("age,exposure", SINGLE, PEOPLE), exposure=deaths)


def test_sheets_of_deaths_and_exposure_can_be_named():
    counts = {"Zgony": BOTH.mx * PEOPLE, "Ludnosc": PEOPLE}
    sheets = {name: [["age", 2020], *beside(SINGLE, values)] for name, values in counts.items()}
    frame = following(as_ods(sheets), "sheets' names", "deaths", "exposure", after="words=")
    assert_allclose(frame.mx, BOTH.mx, rtol=1e-4)


DEATHS = table("age,2019,2020", SINGLE, BOTH.mx * PEOPLE, MEN.mx * PEOPLE)


@pytest.mark.parametrize(
    ("exposure", "cause", "wanted"),
    [
        (table("age,2019", SINGLE, PEOPLE), "partner lacks year 2020", BOTH.mx),
        (
            table("age,2091,2020", SINGLE, PEOPLE, PEOPLE),
            "has year 2091 for 2019",
            [*BOTH.mx, *MEN.mx],
        ),
        (table("age,2019,2020", SINGLE, *[PEOPLE / 1000] * 2), "in thousands", [*BOTH.mx, *MEN.mx]),
    ],
    ids=["a year less", "a mistyped year", "thousands"],
)
def test_a_matrix_of_exposures_that_does_not_fit(exposure, cause, wanted):
    frame = following(DEATHS, cause, measure="deaths", exposure=io.BytesIO(exposure))
    assert_allclose(frame.mx, wanted, rtol=1e-4)


def test_a_place_with_two_names_in_two_files():
    deaths = table("country,age,deaths", ["Mu"] * 101, SINGLE, BOTH.mx * PEOPLE)
    exposure = io.BytesIO(table("country,age,exposure", ["Lemuria"] * 101, SINGLE, PEOPLE))
    assert_allclose(following(deaths, "Lemuria for Mu", exposure=exposure).mx, BOTH.mx, rtol=1e-4)


HMD_TOP = ["Mu, Death rates (period 1x1)", "", "Year Age Female Male Total"]
HMD_ROWS = [f"2020 {age} 0.{age + 10} 0.5 0.5" for age in range(9)] + ["2020 9+ 0.19 0.5 0.5"]


@pytest.mark.parametrize(
    ("lines", "cause", "typed"),
    [
        (["2020 4O 0.14 0.5 0.5"], "not a valid Age", [4]),
        (["2020 40 0.14 0.5 0.5"], "age 40 where age 4 should be", [4]),
        (["2002 4 0.14 0.5 0.5"], "year 2002 is not that of the rows around it", [2020]),
        (["2020 4 1,400 0.5 0.5"], "not a valid value", [0.14]),
        (["2020 4 0.14"], "3 values for 5 columns", [HMD_ROWS[4].replace(" ", ";")]),
        (HMD_ROWS[4:5] * 2, "missing or repeated", []),
        ([], "missing or repeated", [HMD_ROWS[4].replace(" ", "; ")]),
    ],
)
def test_a_line_of_an_hmd_file_can_be_mended(lines, cause, typed):
    frame = following("\n".join([*HMD_TOP, *HMD_ROWS[:4], *lines, *HMD_ROWS[5:]]), cause, *typed)
    assert (set(frame.population), set(frame.year)) == ({"Mu"}, {2020})
    assert_allclose(frame.mx[:10], np.arange(10, 20) / 100)


def test_an_hmd_file_with_decimal_commas():
    frame = following("\n".join(HMD_TOP + HMD_ROWS).replace("0.", "0,"), "not a valid value")
    assert_allclose(frame.mx[:10], np.arange(10, 20) / 100)


def test_an_added_row_leaves_the_others_their_numbers():
    text = "\n".join([*HMD_TOP, *HMD_ROWS[:2], *HMD_ROWS[3:]]).replace("0.17", "many")
    edit = {"after row 5": "2020; 2; NA; 0.5; 0.5"}
    frame = following(text, "line 10: 'many'", 0.17, edit=edit)
    assert_allclose(frame.mx[[1, 2, 7]], [0.11, np.nan, 0.17])
    edit = {"after row 44": "43; 0.003", "row 44, column B": "0.002"}
    frame = read(table("age,mx", BOTH.age.drop(43).astype(int), BOTH.mx.drop(43)), edit=edit)
    assert frame.mx[[42, 43]].tolist() == [0.002, 0.003]


def test_a_placeholder_is_not_taken_for_a_label():
    with pytest.raises(ValueError, match="still has VALUE for 'Mu'"):
        read(table("country,age,mx", ["Mu"] * 101, SINGLE, BOTH.mx), edit={"Mu": "VALUE"})


def test_an_hmd_file_that_has_lost_a_column_is_read_as_any_other():
    rows = as_text(beside([2020] * 101, SINGLE, WOMEN.mx, MEN.mx), " ")
    content = b"Mu, Death rates (period 1x1)\n\nYear Age Female Male\n" + rows
    frame = following(content, "expected Year Age Female Male Total")
    assert_allclose(frame.mx, [*WOMEN.mx, *MEN.mx], rtol=1e-4)


def test_a_surplus_cell_in_the_actuaries_export():
    top = b'"Row, Column (if applicable)->AxisName:",Age\nRow\\Column,1\n'
    content = top + as_text(beside(SINGLE, BOTH.qx)).replace(b"\r\n44,", b",x\r\n44,")
    frame = following(content, "; x' as a number", BOTH.qx[43], after="or give")
    assert_allclose(frame.qx, BOTH.qx, atol=1e-8)


@pytest.mark.parametrize(
    "content",
    [
        table("age,Death rate per 100,000", GROUPS, SHORT.mx * 1e5),
        b"".join(b'"%b"\n' % line for line in table("age,mx", GROUPS, SHORT.mx).splitlines()),
        as_text([["age", "mx"], *beside(GROUPS, SHORT.mx)], ":"),
        table("age,mx", [f"[{text}]" for text in GROUPS], SHORT.mx),
        table("age,mx", [f"[{a},{b})" for a, b in pairwise([*ABRIDGED, "Inf"])], SHORT.mx),
        table("age,mx", [text.replace("-", "_") for text in GROUPS], SHORT.mx),
        b"Death rates by year, age\n" + table(",2020,2021", GROUPS, SHORT.mx, SHORT.mx),
        table("age,mx,note", GROUPS, SHORT.mx, ["a\nb", *[""] * 19]).replace(b'b"', b'b" '),
        b"Mortality by age\nyear x mx\n" + as_text(beside([2020] * 20, GROUPS, SHORT.mx), " "),
        table("age,mx", GROUPS, SHORT.mx).replace(b"mx", b"mx\n1,2"),
        as_text(
            [["area", "age", "mx"], *beside(["Mu"] * 20, GROUPS, SHORT.mx), ["Vol, 3, 12"]], ";"
        ),
        table("age,mx", GROUPS, SHORT.mx) + b"[1],Provisional",
        table("age,mx", GROUPS, SHORT.mx).replace(b"60-64", b"60-64 (a)") + b"1,Provisional",
        table("year,age,mx", [2020] * 20, GROUPS, SHORT.mx) + b"The office, High St, Floor, 3, Mu",
    ],
    ids=[
        "unit",
        "quoted lines",
        "colons",
        "brackets",
        "intervals",
        "underscores",
        "title",
        "padded note",
        "title in words",
        "numbered columns",
        "source",
        "footnote",
        "marked age",
        "address",
    ],
)
def test_what_needs_no_advice(content):
    frame = read(content)[:20]
    assert frame.age.tolist() == ABRIDGED
    assert_allclose(frame.mx, SHORT.mx, rtol=1e-4)


def test_an_index_that_pandas_has_saved_beside_titles_and_notes():
    rows = [["Age", "qx", "lx"], *beside(SINGLE, BOTH.qx, BOTH.lx), ["Source: made up", "", ""]]
    numbered = [[number, *row] for number, row in enumerate(rows)]
    frame = read(as_text([["", "Life table", "Unnamed: 1", "Unnamed: 2"], *numbered]))
    assert frame.age.tolist() == SINGLE


def test_sexes_in_two_languages():
    rows = [["Yaş Age", "Erkek - Male", "", "Kadin - Female", ""], ["x", *["mx", "ex"] * 2]]
    frame = read(as_text(rows + beside(SINGLE, MEN.mx, MEN.ex, WOMEN.mx, WOMEN.ex)))
    assert_allclose(frame.mx, [*WOMEN.mx, *MEN.mx], rtol=1e-4)
    assert set(read("Muži / Males\n".encode() + table("age,qx", SINGLE, MEN.qx)).sex) == {"male"}


@pytest.mark.filterwarnings("ignore:.*the table starts at this age")
def test_a_lone_life_expectancy_is_no_stray():
    rows = beside(["female"] * 101, ["mx"] * 101, SINGLE, WOMEN.mx)
    rows += [
        ["female", "ex", 0, WOMEN.ex[0]],
        *beside(["male"] * 101, ["mx"] * 101, SINGLE, MEN.mx)[1:],
    ]
    assert len(read(as_text([["sex", "indicator", "age", "value"], *rows]))) == 201


def test_groups_by_income_are_not_bounds():
    groups = np.repeat(["P10", "Median", "P90"], 20)
    assert len(read(table("country,age,mx", groups, GROUPS * 3, [*SHORT.mx] * 3))) == 60


@pytest.mark.parametrize(
    ("names", "given"),
    [(("population.csv", "deaths.csv"), {}), (("b.csv", "a.csv"), {"member": "a.csv"})],
)
def test_a_zip_of_deaths_and_exposures_is_paired(names, given):
    counts = table("age,population", SINGLE, PEOPLE), table("age,deaths", SINGLE, BOTH.mx * PEOPLE)
    content = zipped(dict(zip(names, counts, strict=True)))
    assert_allclose(following(content, r"member=\[", **given).mx, BOTH.mx, rtol=1e-4)
