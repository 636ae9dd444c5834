"""Build the assignments from their masters, and grade a folder of submissions."""

import argparse
import csv
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
import yaml

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "book/assignments"
BUILT = ROOT / "dist/assignments"
OTTER = [sys.executable, "-m", "otter"]


def settings() -> dict[str, dict[str, object]]:
    """Each assignment's name and data."""
    return dict(yaml.safe_load((FOLDER / "settings.yml").read_text(encoding="utf-8")))


def build_wheel(into: Path) -> Path:
    """mortlab is not on PyPI, so each autograder carries its own copy."""
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(into)]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    return next(into.glob("mortlab-*.whl"))


def build(name: str, values: Mapping[str, object], wheel: Path, into: Path) -> Path:
    """Write one assignment's `student` and `autograder` folders; return the student notebook."""
    master = nbformat.read(FOLDER / "masters" / f"{name}.ipynb", as_version=4)
    for cell in master.cells:
        # Written in as literals, so that a student cannot change what the tests are run on.
        cell.source = re.sub(
            r'SETTINGS\["(\w+)"\]', lambda m: json.dumps(values[m[1]]), cell.source
        )
        cell.source = re.sub(r"\{\{(\w+)\}\}", lambda m: str(values[m[1]]), cell.source)
    config = {
        "name": name,
        "python_version": "3.11",
        "requirements": [f"/autograder/source/files/{wheel.name}"],
        "autograder_files": [wheel.name],
        "generate": {"show_hidden": False},
        "tests": {"ok_format": False},
        "export_cell": False,
    }
    master.cells.insert(
        0, nbformat.v4.new_raw_cell(f"# ASSIGNMENT CONFIG\n{yaml.dump(config)}")
    )
    shutil.rmtree(into / name, ignore_errors=True)
    with tempfile.TemporaryDirectory() as work:
        nbformat.write(master, Path(work, f"{name}.ipynb"))
        shutil.copy(wheel, work)
        command = [*OTTER, "assign", "--no-run-tests", f"{name}.ipynb", "built"]
        done = subprocess.run(command, cwd=work, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"otter could not build {name}:\n{done.stderr}")
        shutil.copytree(Path(work, "built"), into / name)
    path = into / name / "student" / f"{name}.ipynb"
    student = nbformat.read(path, as_version=4)
    for number, cell in enumerate(student.cells):  # otter's own ids are random
        cell.id = f"cell-{number}"
    nbformat.write(student, path)
    return path


def score(submission: Path, autograder: Path, limit: float) -> dict[str, object]:
    """Run one notebook in a folder of its own, for at most `limit` seconds."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as work:
        shutil.copy(submission, Path(work, "submission.ipynb"))
        command = [
            *OTTER,
            "run",
            "-a",
            str(autograder.resolve()),
            "-o",
            ".",
            "submission.ipynb",
        ]
        with Path(work, "log").open("wb") as log:
            process = psutil.Popen(
                command, cwd=work, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        try:
            process.wait(limit)
        except psutil.TimeoutExpired:
            return {"total": 0, "status": f"stopped after {limit:g} seconds"}
        finally:
            with suppress(
                psutil.NoSuchProcess
            ):  # the kernel is in a process group of its own
                for member in [*process.children(recursive=True), process]:
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
                process.wait()
        results = Path(work, "results.json")
        tests = json.loads(results.read_text()).get("tests", []) if results.exists() else []
        points = {
            test["name"]: round(test["score"], 2) for test in tests if "score" in test
        }
        if not points:
            last = Path(work, "log").read_text(errors="replace").strip().rpartition("\n")[2]
            return {"total": 0, "status": f"could not be run: {last[:200]}"}
    return {"total": round(sum(points.values()), 2), "status": "graded", **points}


def grade(autograder: Path, folder: Path, output: Path, limit: float) -> None:
    """Score every notebook under `folder`, two at a time, and write one CSV row for each."""
    found = sorted(p for p in folder.rglob("*") if p.is_file() and p != output)
    found = [
        p for p in found if not any(part[0] == "." for part in p.relative_to(folder).parts)
    ]
    if not any(path.suffix == ".ipynb" for path in found):
        raise SystemExit(f"there are no .ipynb files in {folder}")

    def row(path: Path) -> dict[str, object]:
        name = path.relative_to(folder).as_posix()
        other: dict[str, object] = {"total": 0, "status": "not a notebook"}
        result = score(path, autograder, limit) if path.suffix == ".ipynb" else other
        print(f"{name}: {result['total']} ({result['status']})", flush=True)
        # A spreadsheet would run a file name that starts like a formula.
        return {"file": f"./{name}" if name[0] in "=+-@" else name, **result}

    with ThreadPoolExecutor(2) as pool:
        rows = list(pool.map(row, found))
    with output.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for r in rows for key in r)))
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("build", help="build every assignment into dist/assignments")
    grading = commands.add_parser("grade", help="RUNS STUDENTS' CODE, with no sandbox")
    grading.add_argument("assignment", choices=list(settings()))
    grading.add_argument("folder", type=Path)
    grading.add_argument(
        "--limit", type=float, default=180, help="seconds for each notebook"
    )
    grading.add_argument("--output", type=Path, help="default: dist/ASSIGNMENT-grades.csv")
    args = parser.parse_args()
    if args.command == "build":
        with tempfile.TemporaryDirectory() as work:
            wheel = build_wheel(Path(work))
            for name, values in settings().items():
                shutil.copy(build(name, values, wheel, BUILT), FOLDER)
                print(f"built {name}")
        return
    autograder = next((BUILT / args.assignment).glob("autograder/*.zip"), None)
    if autograder is None:
        raise SystemExit("there is no autograder yet: run `make assignments`")
    print("This runs students' code on this computer, with your rights and no sandbox.")
    output = args.output or BUILT.parent / f"{args.assignment}-grades.csv"
    grade(autograder, args.folder, output, args.limit)
    print(f"wrote {output}")


if __name__ == "__main__":
    main()
