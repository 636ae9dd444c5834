"""Every assignment, built from its master and graded as an instructor would."""

import csv
import json
import re
import zipfile

import nbformat
import psutil
import pytest
from nbclient import NotebookClient

import course

NAMES = list(course.settings())
# A plausible slip in each solution, and the question that it must cost.
SLIPS = {
    "life_tables": (
        "np.append(after[:x], before[x:])",
        "np.where(np.arange(len(before)) == x - 1, after, before)",
        "q3",
    ),
    "health_stock": (
        "np.logical_and.accumulate(health >= floor, axis=1)",
        "(health >= floor)",
        "q1",
    ),
    "frailty": ("np.cumsum(baseline) - baseline", "np.cumsum(baseline)", "q1"),
    "early_life": ("np.var(estimates, ddof=1)", "np.var(estimates)", "q2"),
    "adoption": ("modern[adult:].sum() / (obsolete + modern)[adult:].sum()", "0.5", "q2"),
    "location_scale": (" / np.diff(edges)", " / 10", "q1"),  # passes the visible check
}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return course.build_wheel(tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="module", params=NAMES)
def built(request, wheel, tmp_path_factory):
    name = request.param
    return course.build(name, course.settings()[name], wheel, tmp_path_factory.mktemp("built"))


def solution_of(student):
    return nbformat.read(student.parents[1] / "autograder" / student.name, 4)


def autograder_of(student):
    return next(student.parents[1].glob("autograder/*.zip"))


def graded(student, folder, limit=120):
    course.grade(autograder_of(student), folder, folder / "grades.csv", limit)
    with (folder / "grades.csv").open() as file:
        return {row["file"].removesuffix(".ipynb"): row for row in csv.DictReader(file)}


def test_marks(built, tmp_path):
    right, slip, question = SLIPS[built.stem]
    wrong = solution_of(built)
    assert sum(cell.source.count(right) for cell in wrong.cells) == 1
    for cell in wrong.cells:
        cell.source = cell.source.replace(right, slip)
    submissions = {
        "solution": solution_of(built),
        "untouched": nbformat.read(built, 4),
        "wrong": wrong,
    }
    for name, notebook in submissions.items():
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    rows = graded(built, tmp_path)
    assert {row["status"] for row in rows.values()} == {"graded"}
    assert (float(rows["solution"]["total"]), float(rows["untouched"]["total"])) == (70, 0)
    assert float(rows["wrong"][question]) == 0 < float(rows["wrong"]["total"]) < 70


@pytest.mark.parametrize("name", NAMES)
def test_the_master_passes_its_own_visible_and_hidden_checks(name):
    master = nbformat.read(course.FOLDER / "masters" / f"{name}.ipynb", 4)
    done = NotebookClient(master, resources={"metadata": {"path": course.FOLDER / "masters"}})
    checks = [cell for cell in done.execute().cells if "def test_" in cell.source]
    assert len(checks) >= 6
    assert all(cell.execution_count and not cell.outputs for cell in checks)


def test_the_committed_student_notebook_is_current(built):
    assert (course.FOLDER / built.name).read_text() == built.read_text(), "run `make assignments`"


def secrets(name):
    """Long lines that occur only in a master's solutions and hidden tests."""
    secret, public, answering = set(), "", False
    for cell in nbformat.read(course.FOLDER / "masters" / f"{name}.ipynb", 4).cells:
        if cell.cell_type == "raw":
            answering = cell.source == "# BEGIN SOLUTION"
        elif cell.source.startswith("# HIDDEN") or (answering and cell.cell_type == "markdown"):
            secret |= set(cell.source.splitlines())
        elif answering:
            blocks = re.findall(r"# BEGIN SOLUTION(.*?)# END SOLUTION", cell.source, re.S)
            secret |= {
                *"".join(blocks).splitlines(),
                *re.findall(r" = (.*?) +# SOLUTION", cell.source),
            }
        else:
            public += cell.source
    lines = {line.strip() for line in secret}
    return {line for line in lines if len(line) > 40 and line not in public}


def test_nothing_leaks(built):
    hidden = secrets(built.stem)
    assert len(hidden) > 8
    assert [path.name for path in built.parent.iterdir()] == [built.name]
    site = [p for p in course.ROOT.glob("_build/html/**/*") if p.suffix in (".ipynb", ".md", ".js")]
    for path in [built, *site]:
        text = path.read_text(encoding="utf-8")
        assert not re.search(r"test_q\d_hidden|# (BEGIN )?SOLUTION", text), path
        if "/chapters/" not in path.as_posix() and "/replications/" not in path.as_posix():
            assert [line for line in hidden if json.dumps(line)[1:-1] in text] == [], path
    with zipfile.ZipFile(autograder_of(built)) as archive:
        assert b"test_q1_hidden" in archive.read("tests/q1.py")
        assert {"setup.sh", "run_autograder"} <= set(archive.namelist())
        wheel = next(name for name in archive.namelist() if name.endswith(".whl"))
        assert f"/autograder/source/{wheel}".encode() in archive.read("environment.yml")


def test_visible_checks_work_in_a_students_notebook(built, tmp_path):
    notebook = nbformat.read(built, 4)
    nbformat.write(notebook, tmp_path / built.name)
    answer = next(c.source for c in solution_of(built).cells if "# BEGIN SOLUTION" in c.source)
    first = next(i for i, cell in enumerate(notebook.cells) if "grader.check" in cell.source)
    fresh = nbformat.v4.new_code_cell
    notebook.cells = [*notebook.cells[: first + 1], fresh(answer), fresh('grader.check("q1")')]
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    before, after = (notebook.cells[i].outputs[0].data["text/plain"] for i in (first, -1))
    assert "Error" in before
    assert "passed" in after


def test_new_settings_change_the_answers_and_bad_notebooks_cost_only_themselves(wheel, tmp_path):
    values = course.settings()["frailty"]
    old = course.build("frailty", values, wheel, tmp_path / "old")
    other = {"population": "Japan", "year": 1960 if values["year"] != 1960 else 1970}
    new = course.build("frailty", other, wheel, tmp_path / "new")
    (folder := tmp_path / "handed-in").mkdir()
    endless, crash = solution_of(new), solution_of(new)
    loop = (
        f"import os\nopen({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid()))\nwhile True: pass"
    )
    endless.cells.append(nbformat.v4.new_code_cell(loop))
    crash.cells.append(nbformat.v4.new_code_cell("import os; os._exit(1)"))
    notebooks = {
        "a-endless": endless,
        "crash": crash,
        "last-term": solution_of(old),
        "this-term": solution_of(new),
    }
    for name, notebook in notebooks.items():
        nbformat.write(notebook, folder / f"{name}.ipynb")
    (folder / "garbled.ipynb").write_text("{not a notebook")
    rows = graded(new, folder, limit=30)
    totals = {name: float(row["total"]) for name, row in rows.items()}
    assert totals == {"a-endless": 0, "crash": 0, "garbled": 0, "last-term": 45, "this-term": 70}
    assert rows["a-endless"]["status"] == "stopped after 30 seconds"
    kernel = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(kernel) or psutil.Process(kernel).status() == psutil.STATUS_ZOMBIE
