"""A button that brings a reader's file into a notebook, wherever the kernel runs."""

import io
import os
from html import escape

import ipywidgets as widgets

from mortlab.display.explorer import STATIC, widget_view


class Upload:
    """An upload button. Show it as a cell's last line, and pass its `file` to `read_mortality`.

    Examples
    --------
    >>> Upload().file is None
    True
    """

    def __init__(self) -> None:
        self.button, self.status = widgets.FileUpload(description="Choose a file"), widgets.HTML()
        self.button.observe(self._announce, names="value")

    def __repr__(self) -> str:
        return "<An upload button appears here when the notebook is running>"

    @property
    def file(self) -> io.BytesIO | None:
        """The file chosen last, held in memory; None until there is one."""
        if not (value := self.button.value):
            return None
        if isinstance(value, dict):  # ipywidgets 7, as on Colab
            value = [{"name": name, **entry} for name, entry in value.items()]
        file = io.BytesIO(value[-1]["content"])
        file.name = value[-1]["name"]
        return file

    def _announce(self, _: object) -> None:
        if file := self.file:
            self.status.value = f"Received {escape(file.name)}. Now run the next cell."

    def _ipython_display_(self) -> None:
        from IPython.display import display

        live = (
            {} if os.environ.get(STATIC) else widget_view(widgets.VBox([self.button, self.status]))
        )
        display({"text/plain": repr(self)} | live, raw=True)
