"""The notebooks as files, and the machinery that checks and refreshes them."""

import shutil
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from refresh import ROOT, notebooks, refresh

CORNERS = """
import itertools, warnings
import mortlab
corners = []

def draw_corners(self):
    ends = [(slider.values[0], slider.values[-1]) for slider in self.sliders.values()]
    with warnings.catch_warnings(action="error"):
        pictures = [self.picture(**dict(zip(self.sliders, at))) for at in itertools.product(*ends)]
    corners.append(len(set(pictures)) > 1)

def __init__(self, *args, init=mortlab.Explorer.__init__, **kwargs):
    init(self, *args, **kwargs)
    draw_corners(self)

mortlab.Explorer.__init__ = __init__
"""


def code_of(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.parametrize("path", notebooks(), ids=lambda p: f"{p.parent.name}/{p.stem}")
def test_stored_notebooks_are_tidy(path):
    notebook, text = nbformat.read(path, 4), path.read_text(encoding="utf-8")
    assert code_of(notebook)[0].source == code_of(nbformat.read(notebooks()[0], 4))[0].source
    assert [c.execution_count for c in code_of(notebook)] == [*range(1, len(code_of(notebook)) + 1)]
    for unwanted in ("jupyter.widget", "iopub.", '"stderr"', "nbval-", "NBVAL_"):
        assert unwanted not in text


@pytest.mark.parametrize("path", sorted(ROOT.glob("book/chapters/*.ipynb")), ids=lambda p: p.stem)
def test_explorers_run_at_their_corners_without_sources(path, tmp_path, monkeypatch):
    monkeypatch.setenv("MORTLAB_DATA", str(tmp_path))
    notebook = nbformat.read(path, 4)
    count = sum(cell.source.count("ml.Explorer(") for cell in code_of(notebook))
    check = new_code_cell(f"assert corners == [True] * {count}, corners")
    notebook.cells = [new_code_cell(CORNERS), *notebook.cells, check]
    NotebookClient(notebook).execute()


def unchanged(notebook):
    pass


def change_a_number(notebook):
    notebook.cells[0].outputs[0].text = "43\n"


def strip_outputs(notebook):
    notebook.cells[0].outputs = []


def strip_outputs_and_counts(notebook):
    notebook.cells[0].update(outputs=[], execution_count=None)


def need_a_source(notebook):
    notebook.metadata["mortlab"] = {"sources": ["hmd/XXX/Mx_1x1.txt"]}


@pytest.mark.parametrize(
    ("edit", "options", "verdict"),
    [
        (unchanged, [], "1 passed"),
        (change_a_number, [], "1 failed"),
        (strip_outputs, [], "1 failed"),
        (strip_outputs_and_counts, [], "1 failed"),
        (need_a_source, [], "1 skipped"),
        (need_a_source, ["--no-skips"], "1 error"),
    ],
)
def test_nbval_really_compares(tmp_path, edit, options, verdict):
    for name in ("pyproject.toml", "conftest.py"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "book/_ext", tmp_path / "book/_ext")
    notebook = new_notebook(cells=[new_code_cell("print(6 * 7)")])
    refresh(notebook, tmp_path, "")
    edit(notebook)
    (tmp_path / "book/chapters").mkdir()
    nbformat.write(notebook, tmp_path / "book/chapters/sample.ipynb")
    command = [sys.executable, "-m", "pytest", *options]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert verdict in result.stdout.splitlines()[-1], result.stdout


def test_refreshing_writes_the_address_into_the_set_up_cell(tmp_path):
    notebook = new_notebook(cells=code_of(nbformat.read(notebooks()[0], 4))[:1])
    refresh(notebook, tmp_path, "https://github.com/owner/name")
    assert '\nREPOSITORY = "https://github.com/owner/name"' in notebook.cells[0].source
