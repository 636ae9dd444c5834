"""Sphinx extension: static explorers, launch buttons, and code inside solutions."""

import os
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from mortlab.display.explorer import STATIC
from repository import repository_address


def set_launch_buttons(app: Sphinx, config: Config) -> None:
    """Offer Binder, Colab and the repository only when there is an address to send readers to."""
    address, theme = repository_address(Path(app.srcdir)), config.html_theme_options
    theme["repository_url"] = address
    theme["use_repository_button"] = bool(address)
    theme["launch_buttons"] |= {
        "binderhub_url": "https://mybinder.org" if address else "",
        "colab_url": "https://colab.research.google.com"
        if "//github.com/" in address
        else "",
    }


def nest_solution_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Move each code cell tagged `solution` into the collapsed solution just before it.

    sphinx-exercise's own start and end markers span cells, which JupyterLab cannot render.
    """
    for cell in list(doctree.findall(nodes.container)):
        if "tag_solution" in cell["classes"]:
            solution = cell.previous_sibling()
            if (
                not isinstance(solution, nodes.Element)
                or solution.tagname != "solution_node"
            ):
                raise ValueError(
                    f"{app.env.docname}: a cell tagged solution follows no solution"
                )
            cell.parent.remove(cell)
            solution.append(cell)


def drop_unused_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Jupyter Book always loads Thebe, which is not used here and logs an error on every page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}".lower()
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ[STATIC] = "1"
    app.connect("config-inited", set_launch_buttons)
    app.connect("doctree-read", nest_solution_cells, priority=100)
    app.connect("html-page-context", drop_unused_scripts, priority=900)
    return {"parallel_read_safe": True}
