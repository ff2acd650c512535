"""The page: its steps, and what happens when something on it changes."""

import html
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as w

import relkit
from relkit._computing.progress import show_progress_on
from relkit._files.faults import cause_and_mend
from relkit._showing.html import escape
from relkit.app import _views
from relkit.app._draft import Draft
from relkit.app._questions import EXAMPLES, QUESTIONS
from relkit.app._settings import COMPANIONS, in_plain_words
from relkit.app._transfer import LIMIT, Downloads, DropZone
from relkit.app._views import box, fill, watched
from relkit.errors import InputError, ReportError
from relkit.reports._parameters import parameter_text
from relkit.reports._save import REPORT, WORKBOOK

_PROMPTS = {
    "data": f"Drop a spreadsheet here: XLSX, XLS, ODS or CSV, up to {LIMIT} in all. "
    "Several dropped together are read as one table.",
    "register": "Register (optional): a row for each vehicle, with its class and dates in service.",
    "distances": "Distances (optional): how far each vehicle ran in each period.",
}


class Status(w.HTML):
    """A line for progress, or for what went wrong."""

    def working(self, label: str, bar: str = "") -> None:
        self.value = f'<p role="status"><progress {bar}></progress> {escape(label)}…</p>'

    def update(self, label: str, done: int, total: int) -> None:
        label = re.sub(r"Running the \w+ notebook", "Writing the report", label)
        self.working(label, f'value="{done}" max="{total}"')

    def clear(self) -> None:
        self.working("Working")


class Page(w.Box):
    """From files to a report. Any change takes away the report, so it is never out of date."""

    def __init__(self) -> None:
        # Removed at the latest when the kernel ends.
        self._temporary = tempfile.TemporaryDirectory(prefix="relkit-", ignore_cleanup_errors=True)
        self._folder = Path(self._temporary.name).resolve()
        self._draft, self._drawing = Draft({}), False
        self._controls: dict[str, w.Widget] = {}
        self._shown: object = None
        self._zones = {
            key: DropZone(prompt, self._folder / key, partial(self._take, key))
            for key, prompt in _PROMPTS.items()
        }
        self._example = w.Dropdown(options=["", *EXAMPLES], description="Or pick an example")
        questions = [(text, study) for study, text in QUESTIONS.items()]
        self._question = w.RadioButtons(options=questions, value=None)
        self._columns, self._doubts, self._settings = box("columns"), box("stack"), box("stack")
        self._checking, self._running = Status(), Status()
        self._button = w.Button(description="Make the report", button_style="primary")
        self._waiting, self._downloads, self._report = w.HTML(), Downloads(), w.HTML()
        watched(self._example, self._pick)
        watched(self._question, lambda study: self._edit(self._draft.ask, study))
        self._button.on_click(self._run)
        data, *companions = self._zones.values()
        self._steps = [
            _step("1. Your data", data, self._example),
            _step("2. Your question", self._question, *companions),
            _step("3. How it is read", self._columns, self._doubts),
            _step("4. The report", self._settings, self._button, self._waiting, self._running),
        ]
        style = w.HTML(f"<style>{Path(__file__).with_name('page.css').read_text('utf-8')}</style>")
        parts = [style, *self._steps, self._downloads, self._report, box("float", self._checking)]
        super().__init__(parts, _dom_classes=["rk-page"])
        self._draw()

    def __repr__(self) -> str:
        return "Run this cell in JupyterLab to see the page, or give the command `relkit app`."

    def _take(self, key: str, paths: list[str]) -> None:
        if key == "data":
            self._edit(self._begin, Draft({key: paths}), "")
        else:
            self._edit(self._draft.attach, key, paths)

    def _pick(self, label: str) -> None:
        if self._drawing:
            return
        self._zones["data"].empty()
        draft = Draft({})
        if example := EXAMPLES.get(label):
            files = {key: [f"example:{name}"] for key, name in example.files.items()}
            draft = Draft(files, example.study, typed=dict(example.settings))
        self._edit(self._begin, draft, label)

    def _begin(self, draft: Draft, label: str) -> None:
        """Put other data in place of the earlier, and of all that was said about them."""
        self._draft, self._shown = draft, None
        with self._quietly():
            self._example.value = label
        for key in self._zones if label else COMPANIONS:
            self._zones[key].empty("".join(draft.files.get(key, ())).removeprefix("example:"))

    def _type(self, key: str, text: str) -> None:
        self._edit(self._draft.enter, key, text, check=self._draft.takes(key))

    def _edit(self, change: Callable[..., None], *values: Any, check: bool = True) -> None:
        if self._drawing:
            return
        self._downloads.files, self._report.value, self._running.value = [], "", ""
        with self._explained(self._checking):
            change(*values)
            if check:
                self._check()

    def _check(self) -> None:
        self.add_class("rk-busy")
        try:
            if self._draft.files.get("data"):
                self._checking.working("Reading")
                self._draft.check()
        finally:
            self.remove_class("rk-busy")
            self._draw()

    def _draw(self) -> None:
        draft = self._draft
        fill(self._columns, _views.columns(draft, self._edit))
        fill(self._doubts, _views.doubts(draft, self._edit, self._plain))
        # The fields are kept where they can be, since the user may be typing in the next one.
        if self._shown != draft.settings:
            self._shown = draft.settings
            sections, self._controls = _views.settings(draft, self._type)
            fill(self._settings, sections)
        with self._quietly():
            self._question.value = draft.study
            for key, control in self._controls.items():
                control.value = draft.text_of(key)
        for key in COMPANIONS:
            self._zones[key].layout.display = None if draft.takes(key) else "none"
        for step in self._steps[1:]:
            step.layout.display = None if draft.files.get("data") else "none"
        self._button.disabled = not draft.ready
        self._waiting.value = "" if draft.ready else "<p>First settle what step 3 asks.</p>"

    def _run(self, _: w.Button) -> None:
        if self._report.value or not self._draft.ready:
            return
        self._button.disabled = True
        with self._explained(self._running), tempfile.TemporaryDirectory(dir=self._folder) as out:
            show_progress_on(self._running)
            self._running.working("Analysing")
            result = self._draft.run()
            self._running.working("Writing the report")
            relkit.save(result, out)
            report, workbook = (Path(out, name).read_bytes() for name in (REPORT, WORKBOOK))
            name = Path(self._draft.files["data"][0].removeprefix("example:")).stem
            # Without a base of its own, a link within the report would load this page in the frame.
            page = report.decode().replace("<head>", '<head><base href="about:srcdoc">', 1)
            self._report.value = (
                f'<iframe title="Report" sandbox srcdoc="{html.escape(page)}"></iframe>'
            )
            self._downloads.files = [
                ("Download the report", f"{name}-report.html", report),
                ("Download the workbook", f"{name}-results.xlsx", workbook),
                ("Download the parameter file", f"{name}.yaml", parameter_text(result).encode()),
            ]
        show_progress_on(None)
        self._button.disabled = False

    def _plain(self, message: str) -> str:
        """A message as HTML, with no key and no temporary folder in it."""
        message = re.sub(rf"{re.escape(f'{self._folder}{os.sep}')}(\w+[/\\])?", "", message)
        return escape(in_plain_words(message, self._draft.study))

    @contextmanager
    def _explained(self, status: Status) -> Iterator[None]:
        """Show any failure in words. Jupyter would show nothing of one in a widget's callback."""
        try:
            yield
            status.value = ""
        except Exception as error:
            if isinstance(error, InputError):
                message = str(error)
            elif isinstance(error, ReportError):
                message = f"The report could not be written: {error}"
            elif isinstance(error, OSError):
                message = f"This computer refused: {cause_and_mend(error)}"
            else:
                message = f"relkit met a fault of its own, and stopped: {error!r:.300}"
            status.value = f'<p role="alert">{self._plain(message)}</p>'

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls without that being taken for the user's doing."""
        self._drawing = True
        try:
            yield
        finally:
            self._drawing = False


def _step(heading: str, *parts: w.Widget) -> w.Box:
    return box("stack", w.HTML(f"<h2>{heading}</h2>"), *parts)
