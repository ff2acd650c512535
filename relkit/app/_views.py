"""The controls that show a draft. Each calls `edit` with a change to make to it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w

from relkit._showing.html import escape
from relkit.app._draft import Draft
from relkit.app._questions import ROLES
from relkit.app._settings import MAIN, Setting
from relkit.reading import Doubt
from relkit.reading._results import further_notes

Edit = Callable[..., None]


def box(style: str, *children: w.Widget) -> w.Box:
    """A box that the style sheet lays out."""
    return w.Box(children, _dom_classes=[f"rk-{name}" for name in style.split()])


def fill(parent: w.Box, children: list[w.Widget]) -> None:
    """Replace a box's children, and free the old ones."""
    old, parent.children = list(parent.children), children
    while old:
        widget = old.pop()
        old += getattr(widget, "children", ())
        for own in (widget, widget.layout, getattr(widget, "style", widget)):
            own.close()


def watched(control: w.Widget, changed: Callable[[Any], None]) -> w.Widget:
    """The control, which now reports each new value."""
    control.observe(lambda change: changed(change.new), "value")
    return control


def columns(draft: Draft, edit: Edit) -> list[w.Widget]:
    """Each column's heading, role and first cells."""
    if not draft.found:
        return []
    unsettled = [doubt for doubt in draft.doubts if doubt.finding not in draft.answers]
    doubted = {doubt.column for doubt in unsettled if doubt.blocking}
    cards = []
    for name, cells in draft.found.preview.items():
        role, labels = draft.role_of(str(name)) or "", {"": "Not used", **ROLES[draft.found.study]}
        # Some roles, such as the year beside a day and a month, can only be guessed.
        labels.setdefault(role, role.replace("_", " ").capitalize())
        options = [(label, own) for own, label in labels.items()]
        menu = w.Dropdown(options=options, value=role, tooltip=f"Role of {name}")
        cards.append(
            box(
                "column" + " used" * bool(role) + " doubted" * (name in doubted),
                w.HTML(f"<b>{escape(name)}</b>"),
                watched(menu, partial(edit, draft.give_role, name)),
                w.HTML("".join(f"<div>{escape(cell[:100])}&nbsp;</div>" for cell in cells)),
            )
        )
    return cards


def doubts(draft: Draft, edit: Edit, plain: Callable[[str], str]) -> list[w.Widget]:
    """What must be settled, what may be, and what becomes of the rows."""
    shown = []
    for blocking, heading in ((True, "To settle first"), (False, "Worth a look")):
        if some := [doubt for doubt in draft.doubts if doubt.blocking == blocking]:
            shown += [w.HTML(f"<h3>{heading}</h3>"), *(_doubt(draft, d, edit, plain) for d in some)]
    if draft.ready and draft.found and (account := draft.found.account):
        notes = "".join(f"<li>{plain(note)}</li>" for note in further_notes(account))
        details = f"<details open><summary>Notes on the reading</summary><ul>{notes}</ul></details>"
        shown.append(w.HTML(f"<p><b>{plain(str(account))}</b></p>{details * bool(notes)}"))
    return shown


def _doubt(draft: Draft, doubt: Doubt, edit: Edit, plain: Callable[[str], str]) -> w.Widget:
    _, chosen = draft.answers.get(doubt.finding, (None, None))
    meanings = [own.meaning[:1].upper() + own.meaning[1:] for own in doubt.choices]
    choices = [None, *doubt.choices]
    parts = [w.HTML(plain(doubt.finding))]
    if len(meanings) == 1:
        tick = w.Checkbox(bool(chosen), description=escape(meanings[0]), indent=False)
        tick.description_allow_html = True
        parts.append(tick)
    elif meanings:
        labels = ["Choose…" if doubt.blocking else "Leave it as it is", *meanings]
        options = [(label, at) for at, label in enumerate(labels)]
        parts.append(w.Dropdown(options=options, value=choices.index(chosen)))
    for control in parts[1:]:
        watched(control, lambda at: edit(draft.answer, doubt, choices[at]))
    return box("doubt " + ("settled" if chosen else "blocking" * doubt.blocking), *parts)


def settings(
    draft: Draft, typed: Callable[[str, str], None]
) -> tuple[list[w.Widget], dict[str, w.Widget]]:
    """The main settings with the others folded away, and each key's control."""
    controls = {own.key: watched(_control(own), partial(typed, own.key)) for own in draft.settings}
    sections: dict[str, list[w.Widget]] = {MAIN: []}
    for own in draft.settings:
        sections.setdefault(own.section, []).append(controls[own.key])
    main, *others = (box("fields", *fields) for fields in sections.values())
    return [main, w.Accordion(others, titles=list(sections)[1:])], controls


def _control(setting: Setting) -> w.Widget:
    if isinstance(setting.hint, dict):
        return w.Dropdown(options={"Default": "", **setting.hint}, description=setting.label)
    return w.Text(placeholder=setting.hint, description=setting.label, continuous_update=False)
