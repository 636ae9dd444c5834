"""Figures with sliders: live under a kernel, precomputed on the static site."""

import base64
import gc
import io
import itertools
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

#: Set by the site build, where no kernel will be there to answer a slider.
STATIC = "MORTLAB_STATIC_EXPLORERS"
MAX_FRAMES = 200


class Slider:
    """One control of an explorer.

    Parameters
    ----------
    label : str
        What the slider sets, in words.
    values : iterable
        Its positions: numbers or names.
    default : optional
        The position it starts at; the first if not given.
    """

    def __init__(self, label: str, values: Iterable[Any], default: Any = None) -> None:
        self.label, self.values = label, tuple(values)
        self.texts = tuple(f"{v:g}" if isinstance(v, float) else str(v) for v in self.values)
        if not label.strip():
            raise ValueError("a slider needs a label")
        if len(self.texts) < 2 or len(set(self.texts)) < len(self.texts):
            raise ValueError(f"slider {label!r} needs two or more values, all different")
        if default is not None and default not in self.values:
            raise ValueError(f"the default {default!r} is not a value of slider {label!r}")
        self.start = 0 if default is None else self.values.index(default)


class Explorer:
    """A drawing function and the sliders that set its arguments. Show it as a cell's last line.

    Parameters
    ----------
    draw : callable
        Takes one keyword argument for each slider and draws one Matplotlib figure, without calling
        ``plt.show()``.
    alt : str
        What the figure shows, for readers who cannot see it.
    **sliders : Slider
        One for each argument of `draw`.

    Examples
    --------
    >>> def draw(rate):
    ...     plt.subplots()[1].plot([math.exp(-rate * age) for age in range(100)])
    >>> Explorer(draw, alt="Survival under a constant hazard", rate=Slider("Hazard", [0.01, 0.1]))
    <Explorer: Survival under a constant hazard>
    """

    def __init__(self, draw: Callable[..., object], /, *, alt: str, **sliders: Slider) -> None:
        if not alt.strip():
            raise ValueError("alt must describe the figure")
        if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
            raise ValueError("give each argument of the function a Slider: name=Slider(...)")
        self.draw, self.alt, self.sliders = draw, alt, sliders

    def __repr__(self) -> str:
        return f"<Explorer: {self.alt}>"

    def picture(self, **values: Any) -> bytes:
        """The figure as a PNG, with sliders that are not named left at their defaults."""
        defaults = {name: slider.values[slider.start] for name, slider in self.sliders.items()}
        with _young_garbage():
            pixels = self._pixels(defaults | values)
        png = io.BytesIO()
        small = pixels.quantize(128, Image.Quantize.FASTOCTREE)
        small.putpalette([255 if c > 250 else c for c in small.getpalette() or []])  # true white
        small.save(png, "png")
        return png.getvalue()

    def _pixels(self, values: Mapping[str, Any]) -> Image.Image:
        before = set(plt.get_fignums())
        try:
            with plt.ioff():
                self.draw(**values)
            made = set(plt.get_fignums()) - before
            if len(made) != 1:
                raise ValueError(
                    f"an explorer's function must leave one new figure open, not {len(made)}; "
                    "start it with plt.subplots() and do not call plt.show()"
                )
            figure = plt.figure(made.pop())
            plt.close(figure)
            canvas: Any = FigureCanvasAgg(figure)
            pixels, size = canvas.print_to_buffer()  # savefig would draw twice
            return Image.frombuffer("RGBA", size, pixels).convert("RGB")
        except Exception as error:
            error.add_note(f"while drawing the explorer at {values}")
            raise
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)

    def widget(self) -> Any:
        """The live version: ipywidgets sliders that redraw the figure."""
        image = widgets.HTML(self._image(self.picture(), {}))
        controls = {
            name: widgets.SelectionSlider(
                options=list(zip(slider.texts, slider.values, strict=True)),
                index=slider.start,
                description=slider.label,
                continuous_update=False,
                style={"description_width": "initial"},
                layout={"width": "100%", "max_width": "640px"},
            )
            for name, slider in self.sliders.items()
        }

        def redraw(_: object) -> None:
            values = {name: control.value for name, control in controls.items()}
            try:
                image.value = self._image(self.picture(**values), values)
            except Exception as error:  # else it goes to a log, and the old picture stays up
                image.value = f'<pre role="alert">{escape(f"{error!r} at {values}")}</pre>'

        for control in controls.values():
            control.observe(redraw, names="value")
        return widgets.VBox([*controls.values(), image])

    def html(self) -> str:
        """The static version: every frame behind range inputs, in self-contained HTML."""
        count = math.prod(len(slider.values) for slider in self.sliders.values())
        if count > MAX_FRAMES:
            raise ValueError(
                f"the sliders have {count} combinations and a page takes {MAX_FRAMES}; "
                "give them fewer values"
            )
        grid = itertools.product(*(slider.values for slider in self.sliders.values()))
        frames = [_uri(self.picture(**dict(zip(self.sliders, at, strict=True)))) for at in grid]
        controls = "".join(
            f'<label><span>{escape(s.label)}</span><input type="range" min="0" '
            f'max="{len(s.values) - 1}" value="{s.start}" aria-label="{escape(s.label)}" '
            f'data-texts="{escape(json.dumps(s.texts))}"><b aria-hidden="true"></b></label>'
            for s in self.sliders.values()
        )
        return (
            Path(__file__)
            .with_name("explorer.html")
            .read_text(encoding="utf-8")
            .replace("@FRAMES@", json.dumps(frames))
            .replace("@CONTROLS@", controls)
            .replace("@IMAGE@", self._image(self.picture(), {}))
        )

    def _image(self, png: bytes, values: Mapping[str, Any]) -> str:
        settings = "".join(f" {self.sliders[name].label}: {v}." for name, v in values.items())
        return f'<img src="{_uri(png)}" alt="{escape(self.alt + settings)}" style="max-width:100%">'

    def _ipython_display_(self) -> None:
        from IPython.display import display

        bundle: dict[str, object] = {"text/plain": repr(self)}
        if os.environ.get(STATIC):
            bundle["text/html"] = self.html()
        else:  # a viewer without widgets falls back on the picture
            bundle["image/png"] = base64.b64encode(self.picture()).decode()
            bundle |= widget_view(self.widget())
        display(bundle, raw=True)


def widget_view(widget: Any) -> dict[str, object]:
    """The part of a display bundle that shows a live widget."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}


@contextmanager
def _young_garbage() -> Iterator[None]:
    """Collect what a block discards at its end, and not before.

    Figures that outlive a collection pile up in the oldest generation, and sweeping that stalls
    about one redraw in ten for half a second.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.collect(0)
            gc.enable()


def _uri(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
