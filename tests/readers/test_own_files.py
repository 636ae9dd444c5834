"""Files as people save them. Each is written here from bundled data, or made up."""

import datetime
import gzip
import io
import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mortlab as ml
from mortlab.data import limits
from mortlab.readers import files
from office_layouts import read, zipped

STARTS = [0, 1, *range(5, 86, 5)]
DANES = ml.load("denmark", sex="female", year=2012)
COUNTS = DANES.groupby(np.digitize(DANES.age, STARTS))[["deaths", "exposure"]].sum().round(1)
ROWS = list(zip(STARTS, COUNTS.deaths, COUNTS.exposure, strict=True))
RATES = (COUNTS.deaths / COUNTS.exposure).to_numpy()
RANGES = ["<1", "1-4", *(f"{x}-{x + 4}" for x in STARTS[2:-1]), "85+"]


def text(rows=ROWS, header="age,deaths,exposure", separator=",", number=str):
    lines = [separator.join([str(age), *map(number, values)]) for age, *values in rows]
    return "\n".join([header.replace(",", separator), *lines, ""])


def aged(labels):
    return text([(label, *row[1:]) for label, row in zip(labels, ROWS, strict=True)])


def changed(row, column, value):
    rows = [list(r) for r in ROWS]
    rows[row][column] = value
    return rows


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


HEAD = ["Age", "Deaths", "Exposure"]
SAME = {
    "mark": text().encode("utf-8-sig"),
    "utf-16": text(separator="\t").encode("utf-16"),
    "utf-16 unmarked": text().encode("utf-16-be"),
    "code page": ("Dødsfald, København\n" + text()).encode("cp1252"),
    "old line ends": text().replace("\n", "\r"),
    "decimal commas": text(separator=";", number=lambda v: str(v).replace(".", ",")),
    "european thousands": "sep=;\n" + text(separator=";", number=european),
    "quoted thousands": text(number=lambda v: f'"{v:,}"'),
    "spaced thousands": text(separator=";", number=lambda v: f"{v:,}".replace(",", "\u202f")),
    "aligned": text(separator="   "),
    "title and notes": "Deaths by age\nTable 3\n\n" + text() + "\nSource: 2012, revised\n* a note",
    "blank rows": text().replace("\n", "\n,,\n\n"),
    "a remark among the rows": text().replace("\n50,", "\nRevised from here,see below\n50,"),
    "a title with commas": "Deaths,Denmark,2012\n" + text(),
    "total": text([*ROWS, ("Total", 26414, 2818000.5)]),
    "full-width digits": text().replace("1", "\uff11"),
    "unsorted": text(ROWS[::-1]),
    "capitals": text(header="AGE GROUP,Number of Deaths,Person-Years"),
    "population": text(header="Age (years),Deaths,Population"),
    "actuarial": text(header="x,Dx,Ex"),
    "ranges": aged(RANGES),
    "words": aged(
        ["Under 1 year", *(f"{r.replace('-', ' to ')} years" for r in RANGES[1:-1]), "85 and over"]
    ),
    "dashes": aged([r.replace("-", "–") for r in RANGES]),
    "birthdays": aged([*(f"{a}-{b}" for a, b in itertools.pairwise(STARTS)), "85+"]),
    "gzip": gzip.compress(text().encode()),
    "zip": zipped({"__MACOSX/._a.csv": "", "data/a.csv": text()}),
    "workbook": workbook(
        Notes=[["About"]], Data=[["Title"], [], [None, *HEAD], *([None, *r] for r in ROWS)]
    ),
}


def test_the_clean_file():
    frame = read(text())
    assert list(frame.columns) == ["age", "width", "deaths", "exposure", "mx"]
    assert list(frame.age) == STARTS
    assert list(frame.width) == [1, 4, *[5] * 16, np.inf]
    assert_allclose(frame.mx, RATES)


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_each_form_gives_the_same_result(content):
    pd.testing.assert_frame_equal(read(content), read(text()))


@pytest.mark.parametrize(
    ("heading", "scale", "options"),
    [
        ("m(x)", 1, {}),
        ('"Death rate (per 1,000)"', 1000, {}),
        ("deaths_per_100000", 100_000, {}),
        ("Mortality rate ‰", 1000, {}),
        ("rate", 1000, {"per": 1000}),
        ("Taux", 1, {"columns": {"mx": "taux"}}),
    ],
)
def test_rates_and_their_units(heading, scale, options):
    assert_allclose(
        read(text(zip(STARTS, scale * RATES, strict=True), f"age,{heading}"), **options).mx, RATES
    )


@pytest.mark.parametrize(
    ("heading", "column", "scale"), [("qx", "qx", 1), ("q (%)", "qx", 100), ("LX", "lx", 1)]
)
def test_probabilities_and_survivors(heading, column, scale):
    rows = ml.load("us_hmd", sex="total", year=2000)
    table = ml.life_table(rows.age, mx=rows.mx)
    frame = read(text(zip(table.age, scale * table[column], strict=True), f"age,{heading}"))
    assert_allclose(frame.mx[:-1], table.mx[:-1])
    assert ml.life_table(frame.age, mx=frame.mx).ex[0] == pytest.approx(table.ex[0], abs=1e-4)


def test_several_tables_and_namibia():
    rows = [
        (c, s, y, *row)
        for c in ("NA", "ZA")
        for s in ("F", "Men")
        for y in (2000, 2001)
        for row in ROWS
    ]
    content = text(rows, "Country,Sex,Year,Age,Deaths,Population")
    assert len(read(content)) == 8 * len(ROWS)
    frame = read(content, population="NA", sex="male", year=2001)
    assert frame.iloc[0, :4].tolist() == ["NA", "male", 2001, 0]
    with pytest.raises(ValueError, match="no rows with year = 1999"):
        read(content, year=1999)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(zip(STARTS, 1000 * RATES, strict=True), "age,rate"), r"too high .* row 19.*per=1000"),
        (text(zip(STARTS[:8], 1000 * RATES[:8], strict=True), "age,rate"), "too high"),
        (text(zip(STARTS, 100 * RATES, strict=True), "age,qx"), "row 16 .* above 1.*per=100"),
        (text([(a, d, e / 1000) for a, d, e in ROWS]), "exposure is in thousands"),
        (aged(["<1", "04-Jan", *RANGES[2:]]), "row 3: the age '04-Jan' is a date"),
        (aged(["<1", "1/4/2026", *RANGES[2:]]), "row 3: .* is a date"),
        (workbook(A=[HEAD, *changed(3, 0, datetime.date(2014, 10, 1))]), "row 5: .* is a date"),
        (text([*ROWS, ROWS[4]]), r"row 21 \(age 15\): this age appears twice"),
        (aged(["<1", "1-9", *RANGES[2:]]), r"row 3 .* overlaps"),
        (text(ROWS[:6] + ROWS[7:]), r"row 7 \(age 20\): the ages after this one are missing"),
        (text(ROWS[:-2] + ROWS[-1:]), "age 75.* missing"),
        (text(changed(2, 1, -5)), "row 4, .* deaths is negative"),
        (text(changed(2, 2, 0)), "row 4 .* deaths with no exposure"),
        (text(changed(2, 0, "")), "row 4, column 'age'"),
        (text(changed(2, 1, "many")), "row 4, column 'deaths': cannot read 'many'"),
        (text([row[:2] for row in ROWS], "age,deaths"), "has deaths but no exposure"),
        (
            text(number=lambda v: str(v).replace(".", ",")),
            "3 headings, but the rows below it have 4",
        ),
        ("age;mx\n0;1,234\n1;2,345", "could be thousands or a decimal"),
        ("age,mx,rate\n0,0.1,0.2", "'mx' and 'rate' could each be mx"),
        ("sex,age,mx\n1,0,0.1", "column 'sex': cannot read '1'"),
        ("age,lx\n0,100\n1,120\n2,0", "survivors rise"),
        (text()[:-12], "row 20 has 2 cells under 3.* is cut off"),
        ("area,age,mx\nOslo,0,0.1\nOSLO,1,0.1", "spelled otherwise"),
        ("year,age,mx\n2000,0,0.1\n2000,1,0.1\n2001,2,0.1", "row 4 .* no other age"),
        ("age,mx\n0,\n1,", "every value is missing"),
        ("age,mx\n", "no rows of data"),
        (" \n", "is empty"),
        ("<!DOCTYPE html><title>Sign in</title>", "web page"),
        ("state,deaths,population\nOhio,5,100", "no age-specific mortality.*state, deaths"),
        (b"%PDF-1.7\n\0\1\2" * 9, "not text"),
        (workbook(A=[HEAD, *ROWS])[:-300], "cut off or damaged"),
        (zipped({"a.csv": text(), "b.csv": text()}), "member=; it has a.csv, b.csv"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "bytes",
)
def test_nothing_is_misread_silently(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(zip(STARTS, RATES / 1000, strict=True), "age,mx"), "near zero"),
        (
            text(
                zip(STARTS, np.linspace(0.02, 0.005, 19), strict=True),
                "age,mx",
            ),
            "fall in old age",
        ),
        (text(changed(2, 1, "")), "1 rows, from row 4, have no rate"),
        (
            text([("Sønderborg", *r) for r in ROWS], "area,age,deaths,exposure").encode("cp1252"),
            "cp1252",
        ),
    ],
    ids=["near zero", "falling", "blank", "code page"],
)
def test_doubts_draw_a_warning(content, message):
    with pytest.warns(UserWarning, match=message):
        read(content)


def test_cdc_wonder():
    export = """"Notes"\t"Race"\t"Race Code"\t"Ten-Year Age Groups"\t"Ten-Year Age Groups Code"\tDeaths\tPopulation\tCrude Rate
\t"A"\t"1"\t"< 1 year"\t"1"\t50\t10000\t500.0
\t"A"\t"1"\t"1-4 years"\t"1-4"\t12\t40000\tUnreliable
\t"A"\t"1"\t"5-14 years"\t"5-14"\tSuppressed\t90000\tSuppressed
\t"A"\t"1"\t"15+ years"\t"15+"\t900\tNot Applicable\tNot Applicable
\t"A"\t"1"\t"Not Stated"\t"NS"\t11\tNot Applicable\tNot Applicable
"Total"\t"A"\t"1"\t\t\t973\t140000\t695.0
"---"
"Query Date: Jan 1, 2026"
"1. A caveat."
"""  # noqa: E501
    with pytest.warns(UserWarning) as warned:
        frame = read(export)
    assert_allclose(frame.mx, [0.005, 0.0003, np.nan, np.nan])
    assert set(frame.population) == {"A"}
    said = " ".join(str(warning.message) for warning in warned)
    assert all(phrase in said for phrase in ("unknown age", "unreliable", "2 rows, from row 4"))


def test_hmd_archives(hmd_text, tmp_path):
    counts = {
        kind: hmd_text.replace("Death rates", kind) for kind in ("Deaths", "Exposure to risk")
    }
    country = {"SWE/STATS/Deaths_1x1.txt": counts["Deaths"], "SWE/STATS/Mx_1x1.txt": hmd_text}
    country["../../cMx_1x1.txt"] = hmd_text.replace("period", "cohort")
    assert "deaths" not in read(zipped(country))
    country["SWE/STATS/Exposures_1x1.txt"] = counts["Exposure to risk"]
    assert read(zipped(country)).mx[0] == 1
    assert "cohort" in read(zipped(country), member="cMx_1x1")
    every = {
        "Mx_1x1/SWE.Mx_1x1.txt": hmd_text,
        "Mx_1x1/NOR.Mx_1x1.txt": hmd_text.replace("Sweden", "Norway"),
    }
    assert set(read(zipped(every)).population) == {"Sweden", "Norway"}


UN_HEADER = (
    "LocID,ISO3_code,ISO2_code,Location,Variant,Time,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,ex\n"
)
UN = UN_HEADER + "".join(
    f"{place},Medium,{year},Total,{label},{age},{span},{mx},0.5,9\n"
    for place in ("516,NAM,NA,Namibia", '900,,,"World, all"')
    for year in (2000, 2001)
    for label, age, span, mx in zip(RANGES, STARTS, [1, 4, *[5] * 16, -1], RATES, strict=True)
)


def test_un_files_are_filtered_by_any_name():
    for name in ("NA", "NAM", "Namibia", 516):
        frame = read(UN, population=name, year=2001, sex="total")
        assert set(frame.iso2) == {"NA"}
        assert_allclose(frame.mx, RATES)
    assert frame.width.iloc[-1] == np.inf
    with pytest.raises(ValueError, match="no rows for 'Atlantis'"):
        read(UN, population=["NA", "Atlantis"])
    with pytest.raises(ValueError, match="cut off"):
        read(UN[:-200], population="NA")


def test_size_limits(monkeypatch, tmp_path):
    monkeypatch.setattr(files, "MAX_TABLE_BYTES", 2**16)
    monkeypatch.setattr(limits, "MAX_BYTES", 2**21)
    many = b"1,0.1\n" * 2**19
    (tmp_path / "large.csv").write_bytes(many)
    for content in (
        many,
        gzip.compress(many),
        zipped({"a.csv": many}),
        gzip.compress((UN + UN[len(UN_HEADER) :] * 500).encode()),
    ):
        with pytest.raises(ValueError, match="more than the limit"):
            read(content)
    with pytest.raises(ValueError, match="more than the limit of 2 MB"):
        ml.read_mortality(tmp_path / "large.csv")
    with pytest.raises(ValueError, match="a line over the limit"):
        read(gzip.compress(UN_HEADER.encode() + b"0" * 2**23))


def test_an_upload_is_read_and_its_name_stays_text():
    upload, content = ml.Upload(), memoryview(text().encode())
    entry = {"name": "<img src=x>.csv", "type": "", "size": 1, "content": content}
    upload.button.value = [entry | {"last_modified": datetime.datetime(2026, 1, 1)}]
    assert "&lt;img src=x&gt;" in upload.status.value
    assert_allclose(ml.read_mortality(upload.file).mx, RATES)
    frame = read(text([("<b>x</b>", *r) for r in ROWS], "area,age,deaths,exposure"))
    assert "<b>" not in frame._repr_html_()


def test_the_providers_real_files(source):
    folder = source("usmdb/AK_bltper_1x1.csv").parents[1]
    as_csv, as_text = (
        ml.read_mortality(folder / f"usmdb/native/CA_fltper_5x1.{e}") for e in ("csv", "txt")
    )
    columns = ["sex", "year", "age", "width", "mx", "qx"]
    pd.testing.assert_frame_equal(as_csv[columns], as_text[columns])
    for kind in ("complete", "abridged"):
        file = source(f"wpp2024/native/wpp_lt_{kind}_fixture.csv")
        rows = ml.read_mortality(file, population="NGA", year=2019, sex="total")
        assert ml.life_table(rows.age, mx=rows.mx).ex[0] == pytest.approx(rows.ex[0], abs=0.1)
    with pytest.warns(UserWarning):
        wonder = ml.read_mortality(next(folder.glob("cdc_wonder/age_year*")))
    assert list(wonder.groupby("year").size()) == [22] * 5
    others = [
        *folder.glob("cdc_wonder/Under*"),
        *folder.glob("eurostat/*"),
        *folder.glob("wpp2024/native/wpp_[dp]*"),
    ]
    for file in others:
        with pytest.raises(ValueError, match="no age-specific mortality"):
            ml.read_mortality(file)


@pytest.mark.parametrize("remark", ["Death rates per 1,000", "Death rates (%)"])
def test_a_unit_outside_the_headings_is_asked_about(remark):
    table = "Age,Rate\n1-4,0.015\n5-9,0.007\n10-14,0.009\n"
    for content in (f"{remark}\n{table}", f"{table}\nNote: {remark}\n"):
        with pytest.raises(ValueError, match=r"mentions a unit.*per=100"):
            read(content)
        assert read(content, per=1000).mx[0] == pytest.approx(1.5e-5)


def test_cells_formatted_as_percentages_are_divided_once():
    rows = [("Age", "Death rate (%)"), *zip(STARTS, RATES, strict=True)]
    book, file = openpyxl.load_workbook(io.BytesIO(workbook(table=rows))), io.BytesIO()
    for cell in book["table"]["B"]:
        cell.number_format = "0.00%"
    book.save(file)
    assert_allclose(read(file.getvalue()).mx, RATES)


def test_footnote_marks_notes_with_commas_and_a_spare_head_count():
    starred = aged([*RANGES[:-1], "85+*"]) + "Source: Office, 2020\n* Provisional, 2021, 3\n"
    spare = text([(*row, round(row[2] / 5)) for row in ROWS], "age,deaths,person-years,population")
    for content in (starred, spare):
        assert_allclose(read(content).mx, RATES)
    with pytest.raises(ValueError, match=r"row 20.*cannot read"):
        read(text([*ROWS[:-1], ("85+ (z)", "..", "..")]))


def test_american_life_table_headings():
    q = ml.load("us_hmd", sex="total", year=1950).qx[:101]
    labels = [*(f"{x}-{x + 1}" for x in range(100)), "100 and over"]
    header = "Age (years),Probability of dying between ages x and x + 1"
    frame = read(text(zip(labels, [*q[:100], 1], strict=True), header))
    assert_allclose(frame.qx[:100], q[:100])
    assert (frame.width[:100] == 1).all()


def test_doubtful_spans_draw_a_warning():
    with pytest.warns(UserWarning, match="multiply it by the number of years"):
        read(text([("2015-2019", *row) for row in ROWS], "year,age,deaths,population"))
    rows = ml.load("us_hmd", sex="total", year=2000, age=range(0, 101, 10))
    with pytest.warns(UserWarning) as caught:
        read(text(zip(rows.age, rows.qx, strict=True), "age,qx"))
    assert "look like single years" in str(caught[0].message)
