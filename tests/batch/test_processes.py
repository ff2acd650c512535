import multiprocessing
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from relkit.batch import _processes


@pytest.mark.parametrize(("platform", "expected"), [("win32", 61), ("linux", 100)])
def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch, platform, expected):
    class Waited(Exception):
        pass

    def wait(pipes, timeout):
        raise Waited(len(pipes))

    context = Mock(Pipe=lambda: (Mock(), Mock()))
    monkeypatch.setattr(multiprocessing, "get_context", lambda _: context)
    monkeypatch.setattr(_processes, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(_processes, "wait", wait)
    with pytest.raises(Waited, match=f"^{expected}$"):
        next(_processes.on_processes([None] * 200, 100))
