import csv
import re
import shlex

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mortlab.cli import main
from office_layouts import SINGLE, as_text, beside, truth

TABLE = truth()


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Run the command on a file of these rows, and give its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def command(rows, *flags):
        (tmp_path / "in.csv").write_bytes(as_text(rows))
        return main(["table", "in.csv", *flags]), *capsys.readouterr()

    return command


def of_places(places):
    rows = [[place, *row] for place in places for row in beside(SINGLE, TABLE.mx)]
    return [["region", "age", "mx"], *rows]


def test_a_table_is_printed_with_its_summary(run):
    status, out, err = run([["age", "mx"], *beside(SINGLE, TABLE.mx)])
    lines = out.splitlines()
    assert (status, err) == (0, "")
    assert lines[0].split() == list(TABLE.columns)
    assert lines[1].split()[-1] == lines[-1].split()[0] == f"{TABLE.ex[0]:.2f}"


def test_of_many_tables_the_summaries_are_printed(run):
    _, out, err = run(of_places("abcd"))
    assert len(out.splitlines()) == 5
    assert "--population" in err
    assert len(run(of_places("abcd"), "--population", "b")[1].splitlines()) > 101


@pytest.mark.parametrize("flags", [[], ["--summary"]])
def test_labels_stay_text_in_a_saved_file(run, flags):
    places = ["=1+1", "+a", "-b", "@c", "x;=1", "007", "NA", "Zürich"]
    assert run(of_places(places), "--output", "out.csv", *flags)[0] == 0
    with open("out.csv", encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
        _, *rows = csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)
    guarded = {"'=1+1", "'+a", "'-b", "'@c", "x;'=1"}
    assert {row[0] for row in rows} == guarded | {"007", "NA", "Zürich"}
    saved = pd.read_csv("out.csv")
    assert_allclose(saved["life_expectancy" if flags else "ex"][0], TABLE.ex[0], rtol=1e-5)


@pytest.mark.parametrize(
    "rows",
    [
        [["age", "mx", "mx"], *beside(SINGLE, TABLE.mx, TABLE.qx)],
        [["age", "mx"], *beside(SINGLE, TABLE.mx * 1e5)],
        [["age", "it's odd"], *beside(SINGLE, TABLE.qx)],
        [["", 2020], *beside(SINGLE, TABLE.qx)],
        [["age", "mx"], *beside([*SINGLE[:-1], "100 tai yli"], TABLE.mx)],
        [["age", "mx"], *beside([*SINGLE, 7], [*TABLE.mx, 0.5])],
        [["age", "mx"], *beside(SINGLE[:-1], TABLE.mx[:-1]), [100, "", TABLE.mx[100]]],
    ],
    ids=["column", "per", "quoting", "measure", "word", "edit", "ragged"],
)
def test_advice_is_given_as_flags_that_work(run, rows):
    status, _, err = run(rows)
    assert status == 1
    flags = shlex.split(re.search(r"""--\w+ (('[^']*'|"'")+|[^\s,]+)""", err)[0])
    status, out, _ = run(rows, "--summary", *flags)
    assert status == 0
    assert float(out.split()[-5]) == pytest.approx(TABLE.ex[0], abs=0.02)


def test_warnings_go_to_standard_error(run):
    status, out, err = run([["age", "qx", "ex"], *beside(SINGLE, TABLE.qx, TABLE.ex + 1)])
    assert status == 0
    assert "mortlab: warning: in.csv: life expectancy" in err
    assert "warning" not in out


@pytest.mark.parametrize(("output", "cause"), [("in.csv", "overwrite"), ("out.xlsx", "saves CSV")])
def test_a_bad_output_is_refused(run, output, cause):
    status, _, err = run(of_places("a"), "--output", output)
    assert status == 1
    assert cause in err


@pytest.mark.parametrize(
    ("flag", "wrong", "example"),
    [("--column", "Alder", "age=Alder"), ("--edit", "1-4", "04-Jan=1-4"), ("--year", "19", "2019")],
)
def test_a_malformed_flag_is_shown_a_form_that_works(run, capsys, flag, wrong, example):
    ages = ["0", "04-Jan", *SINGLE[5:]]
    rows = [["year", "Alder", "mx"], *beside([2019] * 98, ages, TABLE.mx[3:])]
    with pytest.raises(SystemExit):
        run(rows, flag, wrong)
    assert example in capsys.readouterr().err
    flags = {"--edit": "04-Jan=1-4", flag: example}
    assert run(rows, *[word for pair in flags.items() for word in pair])[0] == 0


def test_an_output_needs_its_folder(run, tmp_path):
    status, _, err = run(of_places("a"), "--output", "new/out.csv")
    assert (status, "no folder new for --output; make it first" in err) == (1, True)
    (tmp_path / "new").mkdir()
    assert run(of_places("a"), "--output", "new/out.csv")[0] == 0


def test_a_period_keeps_its_first_year(run):
    rows = [["Life table 2021-2023"], ["x", "qx"], *beside(SINGLE, TABLE.qx)]
    assert run(rows, "--output", "out.csv")[0] == 0
    saved = pd.read_csv("out.csv")
    assert saved.iloc[0, :3].to_dict() == {"year": 2022, "first_year": 2021, "last_year": 2023}
