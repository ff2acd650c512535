import json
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


def test_a_full_disk_leaves_earlier_results_whole(tmp_path, monkeypatch):
    publish(tmp_path, {"a.csv": b"1", "results.json": b"1"})
    before, write = contents(tmp_path), Path.write_bytes

    def until_full(path, content):
        if "results" in path.name:
            raise OSError(28, "No space left on device")
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", until_full)
    with pytest.raises(InputError, match="No space left"):
        publish(tmp_path, {"a.csv": b"2", "results.json": b"2"})
    assert contents(tmp_path) == before


def test_a_folder_stopped_halfway_is_not_whole_and_can_be_finished(tmp_path, monkeypatch):
    publish(tmp_path, {"a.csv": b"1", "results.json": b"1"})
    replace = Path.replace

    def until_stopped(path, target):
        if target.name == "results.json":
            raise KeyboardInterrupt
        replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", until_stopped)
        with pytest.raises(KeyboardInterrupt):
            publish(tmp_path, {"a.csv": b"2", "results.json": b"2"})
    assert not is_whole(tmp_path, "results.json")
    assert publish(tmp_path, {"a.csv": b"3", "results.json": b"3"}) == []
    assert is_whole(tmp_path, "results.json")
    assert visible(tmp_path) == {"a.csv": b"3", "results.json": b"3"}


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
