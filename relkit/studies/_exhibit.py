"""Exhibits: a study's key figures, tables, plots and sentences, to be shown by name.

Each function in a study's ``_exhibits.py`` whose name has no leading underscore declares one, as
does each in ``_opening.py``. It takes the result and yields the pieces below, or a `str` for a
paragraph. Its keywords put the outcome of an experiment in place of the result's own.
"""

import base64
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from relkit._showing.html import Formats, escape, html_table, prose, written
from relkit.errors import InputError, suggestion
from relkit.plots._style import png
from relkit.reading import Account
from relkit.studies._brief import KeyFigure

BOX = "border-left:4px solid {};background:{};color:#1c2126;padding:0.3em 1em;margin:0.8em 0"
_TILE = "flex:1 1 7.5em;border:1px solid #d5dae0;border-radius:4px;padding:0.5em 0.6em"


def publish(text: str, markup: str) -> None:
    """Show an output that reads the same in JupyterLab, a repository browser and a report."""
    display({"text/plain": text, "text/html": markup}, raw=True)


class Answer:
    """Sentences in a box. With `headed`, the first stands out."""

    def __init__(self, *sentences: str, headed: bool = False) -> None:
        self.sentences, self.headed = sentences, headed

    def show(self) -> None:
        paragraphs = "".join(f"<p>{prose(line)}</p>" for line in self.sentences)
        if self.headed:
            paragraphs = paragraphs.replace("<p>", '<p style="font-size:1.1em;font-weight:600">', 1)
        style = BOX.format("#14406b", "#eef4f9")
        publish(
            "\n".join(self.sentences), f'<div class="answer" style="{style}">{paragraphs}</div>'
        )


@dataclass(frozen=True)
class Remark:
    """A paragraph that opens with its own heading."""

    heading: str
    text: str

    def show(self) -> None:
        markup = f'<p class="remark"><b>{self.heading}</b> {prose(self.text)}</p>'
        publish(f"{self.heading} {self.text}", markup)


@dataclass(frozen=True)
class Points:
    """A numbered list under a heading."""

    heading: str
    lines: Sequence[str]

    def show(self) -> None:
        self._publish('class="steps"', "ol", "- ")

    def _publish(self, looks: str, tag: str, mark: str) -> None:
        items = "".join(f"<li>{prose(line)}</li>" for line in self.lines)
        publish(
            "\n".join(mark + line for line in self.lines),
            f"<div {looks}><p><b>{self.heading}</b></p><{tag}>{items}</{tag}></div>",
        )


class Warnings(Points):
    """Warnings in a box."""

    def show(self) -> None:
        style = BOX.format("#e08a1e", "#fdf5e8")
        self._publish(f'class="warnings" style="{style}"', "ul", "Warning: ")


@dataclass(frozen=True)
class KeyFigures:
    """The few figures that matter most, side by side."""

    figures: Sequence[KeyFigure]

    def show(self) -> None:
        texts = [figure.texts() for figure in self.figures]
        tiles = "".join(
            f'<div style="{_TILE}"><div style="font-size:0.88em">{escape(label)}</div>'
            f'<div style="font-size:1.25em;font-weight:600">{escape(value)}</div>'
            f'<div style="font-size:0.88em">{escape(ends)}</div>'
            f'<div style="font-size:0.76em;opacity:0.75">{escape(basis)}</div></div>'
            for label, value, ends, basis in texts
        )
        style = "display:flex;flex-wrap:wrap;gap:0.5em;margin:0.8em 0;line-height:1.35"
        publish(
            "\n".join(
                f"{label}: {value} ({', '.join(filter(None, doubt))})"
                for label, value, *doubt in texts
            ),
            f'<div class="key-figures" style="{style};break-inside:avoid">{tiles}</div>',
        )


@dataclass(frozen=True)
class Table:
    """A table whose columns are its headings. Its first `rows` are shown."""

    frame: pd.DataFrame
    caption: str
    formats: Formats = field(default_factory=dict)
    rows: int = 30

    def show(self) -> None:
        frame, caption = self.frame, self.caption
        if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
            names = [name or "" for name in frame.index.names]
            frame = frame.reset_index(names=names, allow_duplicates=True)
        if len(frame) > self.rows:
            caption += f" The first {self.rows} of {len(frame):,} rows."
        if (shown := frame.head(self.rows)).empty:
            say(f"{caption} There are no rows.".strip())
            return
        text = written(shown, self.formats).to_string(index=False)
        publish(f"{caption}\n{text}", html_table(shown, caption, self.formats))


@dataclass(frozen=True)
class Plot:
    """A figure. A report saves it as ``figures/<name>.png``; the name is the exhibit's if empty."""

    figure: Figure
    caption: str
    name: str = ""

    def show(self) -> None:
        picture = base64.b64encode(png(self.figure)).decode()
        about = {"figure": self.name, "alt": self.caption}
        display(
            {"text/plain": f"Figure: {self.name}", "image/png": picture},
            metadata={"image/png": {"width": 800}, "relkit": about},
            raw=True,
        )
        publish(self.caption, f'<p class="caption"><i>{prose(self.caption)}</i></p>')


@dataclass(frozen=True)
class Listing:
    """Text to be copied as it stands."""

    text: str

    def show(self) -> None:
        publish(self.text, f"<pre>{escape(self.text)}</pre>")


Piece = str | Answer | Remark | Points | KeyFigures | Table | Plot | Listing
Pieces = Iterator[Piece]


def say(text: str) -> None:
    """Show a paragraph of plain text, unless it is empty."""
    if text:
        publish(text, f"<p>{prose(text)}</p>")


@dataclass(frozen=True)
class Exhibit:
    """One exhibit of a result. As the value of a notebook's cell, it shows itself."""

    name: str
    _pieces: tuple[Piece, ...] = field(repr=False)

    @property
    def figure(self) -> Figure | None:
        """Its first plot, as Matplotlib's figure."""
        return next((piece.figure for piece in self._pieces if isinstance(piece, Plot)), None)

    @property
    def table(self) -> pd.DataFrame | None:
        """Its first table, whole."""
        return next((piece.frame for piece in self._pieces if isinstance(piece, Table)), None)

    @property
    def text(self) -> str:
        """Its sentences, less the captions."""
        said = (piece for piece in self._pieces if isinstance(piece, str | Answer))
        return " ".join(one if isinstance(one, str) else " ".join(one.sentences) for one in said)

    def _ipython_display_(self) -> None:
        for piece in self._pieces:
            say(piece) if isinstance(piece, str) else piece.show()


def declared(study: str) -> dict[str, Callable[..., Iterable[Piece]]]:
    """A study's exhibits by name, in the order of its report."""
    modules = (import_module(f"relkit.studies.{own}") for own in ("_opening", f"{study}._exhibits"))
    return {
        name: member
        for module in modules
        for name, member in vars(module).items()
        if inspect.isfunction(member) and member.__module__ == module.__name__ and name[0] != "_"
    }


def exhibit_of(result: Any, name: str, instead: Mapping[str, Any]) -> Exhibit:
    """Make one exhibit of a result."""
    if name not in (known := declared(result.study)):
        raise InputError(f"{result.study} has no exhibit '{name}'. {suggestion(name, [*known])}")
    pieces = (
        replace(piece, name=piece.name or name) if isinstance(piece, Plot) else piece
        for piece in known[name](result, **instead)
        if piece
    )
    return Exhibit(name, tuple(pieces))


def sentences(*parts: str) -> str:
    """One paragraph, of the parts that are not empty."""
    return " ".join(filter(None, parts))


def rows_read(account: Account) -> Pieces:
    """How a file was read: its rows, its columns, and the rows left out."""
    yield sentences(str(account), *account.notes)
    roles = pd.DataFrame(account.columns.items(), columns=["Role", "Column"])
    yield Table(roles, "The columns that were read.")
    if len(account.left_out):
        caption = "Rows left out; tables/rows_left_out.csv lists them all."
        yield Table(account.left_out.rename(columns=str.capitalize), caption, {"Row": "d"}, 10)
