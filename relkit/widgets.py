"""Explorers: controls above a figure that redraws as they move."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from relkit._computing.progress import progress_hidden
from relkit._showing.html import escape, prose
from relkit.errors import InputError
from relkit.plots._style import png
from relkit.studies._exhibit import Exhibit

__all__ = ["choice", "explore", "slider"]

_LOOK = {"style": {"description_width": "17em"}, "layout": {"width": "46em", "max_width": "95%"}}


def slider(
    label: str,
    value: float,
    low: float,
    high: float,
    *,
    step: float | None = None,
    log: bool = False,
) -> ipywidgets.ValueWidget:
    """A slider, of whole numbers if all three are `int`. Its range widens to hold `value`."""
    low, high = min(low, value), max(high, value)
    common = {"description": label, "value": value, "continuous_update": False, **_LOOK}
    if log:
        bounds = {"min": math.log10(low), "max": math.log10(high)}
        return ipywidgets.FloatLogSlider(step=step or 0.02, **bounds, **common)
    if all(isinstance(bound, int) for bound in (value, low, high)):
        return ipywidgets.IntSlider(min=low, max=high, step=step or 1, **common)
    step = step or (high - low) / 100
    return ipywidgets.FloatSlider(min=low, max=high, step=step, readout_format=",.4r", **common)


def choice(label: str, options: Iterable[Any], value: Any = None) -> ipywidgets.ValueWidget:
    """A drop-down list, on `value` or else on its first option."""
    listed = list(options)
    chosen = listed[0] if value is None else value
    return ipywidgets.Dropdown(description=label, options=listed, value=chosen, **_LOOK)


def explore(
    draw: Callable[..., Exhibit | tuple[Figure, str]], **controls: ipywidgets.ValueWidget
) -> None:
    """Show the controls, with the exhibit, or figure and sentence, that `draw` makes of them.

    The first drawing happens outside any widget, so a fault in it fails the cell. Settings that
    the model refuses show its message in place of the figure.
    """
    picture = ipywidgets.Image(format="png", layout={"width": "800px", "max_width": "100%"})
    sentence = ipywidgets.HTML()

    at_first = {name: control.value for name, control in controls.items()}

    def setting(name: str) -> Any:
        control = controls[name]
        if isinstance(control, ipywidgets.FloatLogSlider) and control.value != at_first[name]:
            # The three digits that the slider shows, unless they would pass its end.
            shown = float(f"{control.value:.3g}")
            return shown if control.min <= math.log10(shown) <= control.max else control.value
        return control.value

    def redraw(_change: Any = None) -> None:
        # Whatever goes wrong, the old figure must not stand beside the new settings.
        picture.layout.visibility, sentence.value = "hidden", "Working…"
        try:
            with progress_hidden():
                made = draw(**{name: setting(name) for name in controls})
            drawing, text = (made.figure, made.text) if isinstance(made, Exhibit) else made
            if drawing:
                picture.value, picture.layout.visibility = png(drawing), "visible"
        except InputError as error:
            text = f"These settings cannot be used: {error}"
        except Exception as error:
            sentence.value = escape(f"Failed: {error!r}")
            raise
        sentence.value = f'<p style="line-height:1.4">{prose(text)}</p>'

    redraw()
    for control in controls.values():
        control.observe(redraw, names="value")
    box = ipywidgets.VBox([*controls.values(), sentence, picture]).add_class("relkit-explorer")
    text = "An explorer with live controls: run this notebook in JupyterLab to use it."
    display({**box._repr_mimebundle_(), "text/plain": text}, raw=True)
