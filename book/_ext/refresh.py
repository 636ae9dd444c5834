"""Rerun notebooks and store their outputs without anything that varies from run to run.

Usage: ``python book/_ext/refresh.py [NOTEBOOK ...]``; by default every chapter and replication.
"""

import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

import mortlab
from repository import repository_address

ROOT = Path(__file__).resolve().parents[2]
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def notebooks() -> list[Path]:
    """Every chapter and replication."""
    folders = ("chapters", "replications")
    return [
        path for name in folders for path in sorted((ROOT / "book" / name).glob("*.ipynb"))
    ]


def missing_sources(notebook: NotebookNode) -> str:
    """Why the files listed under `mortlab.sources` in the metadata cannot be read; else empty."""
    try:
        for name in notebook.metadata.get("mortlab", {}).get("sources", []):
            mortlab.source_path(name)
    except mortlab.MissingSourceError as error:
        return str(error)
    return ""


def refresh(notebook: NotebookNode, folder: Path, address: str) -> None:
    """Execute a notebook in place, and write the book's address into its set-up cell."""
    if address:
        for cell in notebook.cells:
            cell.source = re.sub(
                r'(?m)^REPOSITORY = ".*?"', f'REPOSITORY = "{address}"', cell.source
            )
    NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
    ).execute()
    notebook.metadata.pop("widgets", None)
    notebook.metadata["kernelspec"] = KERNEL
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        cell.metadata.pop("execution", None)
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)


def main(paths: list[Path]) -> int:
    skipped = 0
    for path in paths:
        notebook = nbformat.read(path, as_version=4)
        if reason := missing_sources(notebook):
            print(f"{path.name} is left as it was: {reason}", file=sys.stderr)
            skipped += 1
            continue
        refresh(notebook, path.parent, repository_address(ROOT))
        nbformat.write(notebook, path)
        print(f"refreshed {path.parent.name}/{path.name}")
    return int(skipped == len(paths))


if __name__ == "__main__":
    raise SystemExit(main([Path(name) for name in sys.argv[1:]] or notebooks()))
