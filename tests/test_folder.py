import errno
import json
import os
import shutil
from itertools import count
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relkit import InputError
from relkit._files.folder import LEDGER, is_whole, publish, safe_name, unused_name
from tests.commands import contents


def visible(folder):
    return {name: content for name, content in contents(folder).items() if name != LEDGER}


def test_a_second_run_removes_only_its_own_stale_files(tmp_path):
    publish(tmp_path, {"tables/old.csv": b"1", "results.json": b"1"})
    (tmp_path / "tables/mine.csv").write_bytes(b"mine")
    publish(tmp_path, {"results.json": b"2"})
    assert visible(tmp_path) == {"tables/mine.csv": b"mine", "results.json": b"2"}


def test_a_foreign_file_in_the_way_is_refused_and_kept(tmp_path):
    (tmp_path / "report.html").write_bytes(b"mine")
    with pytest.raises(InputError, match="relkit did not write it"):
        publish(tmp_path, {"results.json": b"1", "report.html": b"1"})
    assert contents(tmp_path) == {"report.html": b"mine"}


def test_edited_files_are_kept(tmp_path):
    publish(tmp_path, {"a.csv": b"1", "b.csv": b"1"})
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_bytes(b"notes")
    assert publish(tmp_path, {"a.csv": b"2"}) == [tmp_path / "a.edited-1.csv"]
    assert visible(tmp_path) == {"a.csv": b"2", "a.edited-1.csv": b"notes", "b.csv": b"notes"}


OLD = {"tables/a.csv": b"1", "tables/stale.csv": b"1", "notes.csv": b"1", "results.json": b"1"}
NEW = {"tables/a.csv": b"2", "figures/b.png": b"2", "notes.csv": b"2", "results.json": b"2"}


@pytest.fixture
def used(tmp_path):
    """A folder with earlier results, one of them edited."""
    publish(tmp_path / "out", OLD)
    (tmp_path / "out/notes.csv").write_bytes(b"edited")
    return tmp_path / "out"


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EDQUOT])
@pytest.mark.parametrize("name", [LEDGER, "results.json"])
def test_a_full_disk_is_called_that_and_leaves_earlier_results_whole(used, monkeypatch, code, name):
    before, write = contents(used), Path.write_bytes

    def until_full(path, content):
        write(path, content)
        if name in path.name:
            raise OSError(code, os.strerror(code), str(path))

    monkeypatch.setattr(Path, "write_bytes", until_full)
    with pytest.raises(InputError, match="the disk is full") as refusal:
        publish(used, NEW)
    assert str(refusal.value).startswith(f"{used / name} cannot")
    assert "Close" not in str(refusal.value)
    assert contents(used) == before


@pytest.mark.parametrize("name", [*OLD, LEDGER])
def test_a_file_open_in_excel_is_named_and_nothing_changes(used, monkeypatch, name):
    def as_on_windows(call):
        def refusing(*paths, **options):
            if used / name in map(Path, paths):
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return call(*paths, **options)

        return refusing

    before = contents(used)
    with monkeypatch.context() as patch:
        for call in ("replace", "rename", "unlink", "remove"):
            patch.setattr(os, call, as_on_windows(getattr(os, call)))
        with pytest.raises(InputError, match="Close it") as refusal:
            publish(used, NEW)
    assert str(refusal.value).startswith(f"{used / name} cannot")
    assert contents(used) == before


@pytest.mark.parametrize("just_after", [False, True])
def test_ctrl_c_at_any_move_changes_nothing(used, monkeypatch, just_after):
    before, replace = contents(used), os.replace
    for last in count():
        steps = count()

        def until_stopped(source, target, steps=steps, last=last):
            stopping = next(steps) == last
            if just_after or not stopping:
                replace(source, target)
            if stopping:
                raise KeyboardInterrupt

        monkeypatch.setattr(os, "replace", until_stopped)
        try:
            publish(used, NEW)
            break
        except KeyboardInterrupt:
            assert contents(used) == before
    assert last > len(NEW)
    assert visible(used) == NEW | {"notes.edited-1.csv": b"edited"}


def test_a_kill_at_any_move_mixes_nothing_and_the_next_run_tidies_up(used, tmp_path, monkeypatch):
    replace, states = os.replace, []

    def keeping_each_state(source, target):
        replace(source, target)
        states.append(shutil.copytree(used, tmp_path / str(len(states))))

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", keeping_each_state)
        publish(used, NEW)
    for state in states:
        shown = {text for name, text in contents(state).items() if Path(name).name[0] != "."}
        assert not shown >= {b"1", b"2"}
        assert is_whole(state, "results.json") == (state == states[-1])
        publish(state, NEW)
        assert contents(state) == contents(used)


def test_a_ledger_cannot_reach_outside_its_folder(tmp_path):
    publish(tmp_path, {"x": b"1"})
    digest = json.loads((tmp_path / LEDGER).read_text())["x"]
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / LEDGER).write_text(json.dumps({"../x": digest}))
    publish(tmp_path / "out", {"y": b"1"})
    assert (tmp_path / "x").exists()


@given(st.lists(st.text() | st.sampled_from(["../x", "CON", "a", "A", "=1+1", "<script>"])))
def test_any_texts_give_distinct_plain_file_names(texts):
    taken = set()
    names = [unused_name(text, taken) for text in texts]
    assert len({name.casefold() for name in names}) == len(texts)
    assert all(name and not set(name) & set('/\\:<>"|?*.= ') for name in names)
    assert all(len(name.encode()) < 255 for name in names)


def test_polish_letters_stay_and_device_names_do_not():
    assert safe_name("Łódź Kaliska") == "Łódź_Kaliska"
    assert safe_name("nul") == "nul_"
