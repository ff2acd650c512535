"""The page without a browser: files arrive as the drop zone's script sends them."""

import pytest

import relkit
from relkit import app

LIVES = b"hours\n10\n20\n35\n"


def drop(page, *files, key="data"):
    zone, asked = page._zones[key], []
    zone.send = asked.append
    zone._receive(zone, {"offer": "1", "files": [(name, len(own)) for name, own in files]}, [])
    while asked:
        piece = asked.pop()
        zone._receive(zone, piece, [files[piece["file"]][1][piece["start"] : piece["end"]]])
    return zone


def kept(page):
    return sorted(path.name for path in page._folder.rglob("*") if path.is_file())


def text_of(widget):
    own = getattr(widget, "value", "")
    return f"{own}" + "".join(map(text_of, getattr(widget, "children", ())))


@pytest.mark.parametrize(("name", "stored"), [("../../x", ".._.._x"), ("..", "data")])
def test_a_name_cannot_lead_out_of_the_folder(name, stored):
    page = app.start()
    drop(page, (name, LIVES))
    assert (kept(page), page._draft.ready) == ([stored], True)


def test_other_data_inherit_nothing():
    page = app.start()
    drop(page, ("first.csv", LIVES))
    drop(page, ("fleet.csv", b"bus\n1\n"), key="register")
    page._controls["unit"].value = "km"
    drop(page, ("second.csv", LIVES))
    assert (kept(page), page._draft.typed, page._controls["unit"].value) == (["second.csv"], {}, "")
    page._example.index = 2
    assert (kept(page), page._draft.files) == ([], {"data": ["example:bus_log.csv"]})


def test_two_files_of_one_name_are_refused():
    page = app.start()
    assert "same name" in drop(page, ("a.csv", LIVES), ("A.csv", LIVES)).note
    assert not page._draft.ready


def test_a_log_that_is_its_own_register_is_one_file():
    page, log = app.start(), ("log.csv", b"bus,date\n1,2024-01-15\n1,2024-02-15\n")
    drop(page, log)
    drop(page, log, key="register")
    assert page._draft.files["register"] == page._draft.files["data"]


@pytest.mark.parametrize("entry", ["check", "run"])
def test_an_unforeseen_fault_is_told_without_a_path_and_the_page_goes_on(monkeypatch, entry):
    def fail(given, *_, **__):
        raise ZeroDivisionError(f"<b> in {given}")

    page = app.start()
    with monkeypatch.context() as patch:
        patch.setattr(relkit, entry, fail, raising=False)
        drop(page, ("lives.csv", LIVES))
        page._button.click()
    assert "ZeroDivisionError" in text_of(page)
    assert "&lt;b&gt;" in text_of(page)
    assert page._folder.name not in text_of(page)
    drop(page, ("lives.csv", LIVES))
    assert ("ZeroDivisionError" in text_of(page), page._button.disabled) == (False, False)
