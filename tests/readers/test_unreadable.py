"""What no argument can mend: the refusal names the cause, and the step that it gives works."""

import gzip
import io
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mortlab as ml
from mortlab.readers import un, workbooks
from office_layouts import SINGLE, as_ods, as_text, beside, read, table, truth, zipped

BOTH = truth()
RATES = table("age,mx", SINGLE, BOTH.mx)
ROWS = [["age", "mx"], *beside(SINGLE, BOTH.mx)]
UN = "LocID,Location,Time,Sex,AgeGrpStart,AgeGrpSpan,mx\n"
UN_ROWS = "".join(f"1,Mu,{y},Male,0,1,0.01\n1,Mu,{y},Male,1,-1,0.02\n" for y in (2020, 2021))


def patched(archive, offset, value):
    """A zip with one byte changed in its directory's entry for the first file."""
    place = archive.index(b"PK\x01\x02") + offset
    return archive[:place] + bytes([value]) + archive[place + 1 :]


LOCKED = patched(zipped({"a.csv": RATES}), 8, 1)
LOCKED_ODS = {"content.xml": "x", "META-INF/manifest.xml": "<manifest:encryption-data/>"}
LOCKED_XLSX = workbooks.OLD_EXCEL + bytes(600) + "EncryptedPackage".encode("utf-16-le")
LOCKED_XLS = workbooks.OLD_EXCEL + bytes(600) + b"\x09\x08\x10\x00" + bytes(16) + b"\x2f\x00"

UNREADABLE = {
    "a zip in a zip": (zipped({"a.csv": zipped({"b.csv": RATES})}), "inside an archive; unpack"),
    "no table in a zip": (zipped({"a.pdf": "%PDF"}), "no tables; it has a.pdf. Download a CSV"),
    "a locked zip": (LOCKED, "protected by a password; unpack"),
    "Deflate64": (patched(zipped({"a.csv": RATES}), 10, 9), "cannot be unpacked .*; unpack"),
    "a zip that lost its middle": (
        LOCKED[:40] + zipped({"a.csv": RATES})[90:],
        "cut off or damaged",
    ),
    "a picture": (b"\x89PNG\r\n\x1a\n\0\1\2\3" + b"abc" * 80, "is not text; give a CSV"),
    "a Stata file": (b"<stata_dta>\x81\x9d" + bytes(8) + b"abc" * 80, "is not text; give a CSV"),
    "PC-Axis": ('CHARSET="ANSI";\nDATA=1 2;', "PC-Axis file.* as CSV"),
    "other XML": ('<?xml version="1.0"?><data/>', "XML, but not XTbML"),
    "entities": ('<!DOCTYPE a [<!ENTITY b "c">]><XTbML/>', "declares XML entities"),
    "empty XTbML": ("<XTbML></XTbML>", "has no values"),
    "an endless line": (RATES + b"x" * 140_000, "row 103 is too long"),
    "a printed MultiIndex": (
        "year age deaths exposure\n2020 0 2120.2 398676\n"
        + "".join(f"     {age} 1439.6 398163\n" for age in range(1, 9)),
        "spaces do not show where cells end, save the table as CSV",
    ),
    "a boxed listing": (
        "| age mx |\n" + "".join(f"{age + 1}. | {age} .004 |\n" for age in SINGLE),
        "Several numbers share each cell",
    ),
    "logarithms": (table("age,Vaara", SINGLE, np.log(BOTH.mx)), "Download a table with any"),
    "two separators": (
        as_text([["Function", *SINGLE]], ";") + as_text([["mx", *BOTH.mx]]),
        "row 1 is not separated by ','",
    ),
    "only the UN's header": (UN, "header but no rows"),
    "a locked ods": (zipped(LOCKED_ODS), "password; save it without one"),
    "a locked xlsx": (LOCKED_XLSX, "password; save it without one"),
    "a locked xls": (LOCKED_XLS, "password; save it without one"),
    "a hollow workbook": (zipped({"xl/workbook.xml": "x"}), "cut off or damaged"),
    "a workbook's wrong checksum": (patched(as_ods({"A": ROWS}), 16, 1), "cut off or damaged"),
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_the_cause_is_named(name):
    content, cause = UNREADABLE[name]
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_a_workbook_that_hangs_or_cannot_be_opened_here(monkeypatch):
    monkeypatch.setattr(workbooks, "_SECONDS", 0.001)
    with pytest.raises(ValueError, match="takes too long to open; save the sheet you need as CSV"):
        read(as_ods({"A": ROWS}))
    failed = subprocess.CompletedProcess([], 1, b"", b"ModuleNotFoundError: python_calamine")
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: failed)
    with pytest.raises(ModuleNotFoundError, match="need python-calamine"):
        read(as_ods({"A": ROWS}))
    assert_allclose(read(as_text(ROWS)).mx, BOTH.mx, rtol=1e-4)


def test_too_many_of_the_uns_rows_can_be_narrowed(monkeypatch):
    monkeypatch.setattr(un, "MAX_ROWS", 3)
    with pytest.raises(ValueError, match="select with population= or year="):
        read(UN + UN_ROWS)
    assert read(UN + UN_ROWS, year=2021).mx.tolist() == [0.01, 0.02]


def test_a_zip_of_deaths_alone_takes_a_second_download(hmd_text):
    deaths = zipped({"Deaths_1x1.txt": hmd_text.replace("Death rates", "Deaths"), "a.txt": "a"})
    exposure = gzip.compress(hmd_text.replace("Death rates", "Exposure to risk").encode())
    with pytest.raises(ValueError, match=r"has no Exposures_1x1.txt.* exposure=exposure_file"):
        read(deaths)
    assert read(deaths, exposure=io.BytesIO(exposure)).mx[0] == 1


def test_hmds_rates_take_no_unit(hmd_text):
    with pytest.raises(ValueError, match="per person; leave out per="):
        read(hmd_text, per=1000)
    assert read(hmd_text).mx[0] == 0.004


def test_read_hmd_sends_other_files_to_read_mortality():
    with pytest.raises(ValueError, match=r"it starts 'age,mx'.* Try read_mortality"):
        ml.read_hmd(io.BytesIO(RATES))
    assert len(read(RATES)) == 101


def test_an_hmd_title_that_has_lost_a_part(hmd_text):
    with pytest.raises(ValueError, match="no population in its title"):
        ml.read_hmd(io.BytesIO(hmd_text.replace("Sweden, ", "").encode()))
    rows = "\n\nYear Age mx qx ax lx dx Lx Tx ex\n2000 0+ 0.02 1 50 1 1 50 50 50\n"
    with pytest.raises(ValueError, match="does not say Females, Males or Total"):
        read("Mu, Life tables (period 1x1)" + rows)
    assert read("Mu, Life tables (period 1x1), Males" + rows).sex[0] == "male"


def test_exposures_need_the_layout_of_the_deaths():
    years = [2020] * 101 + [2021] * 101
    deaths = table("year,age,deaths", years, SINGLE * 2, [*BOTH.dx] * 2)
    with pytest.raises(ValueError, match="is by year; give both the same layout"):
        read(deaths, exposure=io.BytesIO(table("age,exposure", SINGLE, BOTH.Lx)))
    exposure = io.BytesIO(table("year,age,exposure", years, SINGLE * 2, [*BOTH.Lx] * 2))
    assert_allclose(read(deaths, exposure=exposure).mx, [*BOTH.mx] * 2, rtol=1e-4)


def test_what_is_given_in_place_of_a_file(tmp_path):
    path = tmp_path / "rates.csv"
    with pytest.raises(FileNotFoundError, match="there is no file at"):
        ml.read_mortality(path)
    path.write_bytes(RATES)
    with path.open() as text, pytest.raises(ValueError, match="in binary mode"):
        ml.read_mortality(text)
    with path.open("rb") as binary:
        assert len(ml.read_mortality(binary)) == 101


def test_a_table_of_words_is_shown_its_form(tmp_path):
    content, words = table("sex,age,mx", ["pojat"] * 101, SINGLE, BOTH.mx), tmp_path / "words.csv"
    words.write_text("pojat,male\n")
    with pytest.raises(ValueError, match="needs the columns meaning and words") as refusal:
        read(content, words=words)
    words.write_text("meaning,words\n" + str(refusal.value).partition("in the row: ")[2])
    assert set(read(content, words=words).sex) == {"male"}


def test_an_endless_edit_is_refused():
    with pytest.raises(ValueError, match="too long a text for 'row 2'"):
        read(RATES, edit={"row 2": "x" * 140_000})
