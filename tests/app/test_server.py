"""Who gets the page, and what is left when it stops."""

import json
import re
import signal
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from tests.app.serving import served

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2l4dGVlbiBsZXR0ZXJzIQ==",
}


def get(address, path, token=True, headers=None):
    place = urlsplit(address)
    connection = HTTPConnection(place.netloc, timeout=300)
    connection.request("GET", f"{path}?{place.query * token}", headers=headers or {})
    with connection.getresponse() as reply:
        return reply.status, reply.read().decode()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """In a folder with a picture, settings for Voilà, and a `python3` that is no Python."""
    home = tmp_path_factory.mktemp("app")
    (home / "private.png").write_text("private")
    (home / "voila.json").write_text('{"Voila": {"token": ""}}')
    (home / "kernels/python3").mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "Other", "language": "python"}
    (home / "kernels/python3/kernel.json").write_text(json.dumps(spec))
    with served(home, JUPYTER_PATH=str(home)) as (server, address):
        yield server, address, get(address, "/")[1]


def test_the_page_is_made_by_this_python_and_names_no_other_host(running):
    *_, page = running
    assert "application/vnd.jupyter.widget-view+json" in page
    assert not re.findall(r'(?:src|href)="https?:[^"]*', page)


def test_it_listens_on_loopback_alone(running):
    server = psutil.Process(running[0].pid)
    pids = {process.pid for process in (server, *server.children())}
    sockets = [own for own in psutil.net_connections() if own.pid in pids]
    assert {own.laddr.ip for own in sockets if own.status == "LISTEN"} == {"127.0.0.1"}


def test_the_page_and_its_kernel_need_the_token(running):
    _, address, page = running
    kernel = "/api/kernels/" + re.search(r'"kernelId": "([\w-]+)"', page)[1]
    for path, headers, granted in (kernel, None, 200), (f"{kernel}/channels", UPGRADE, 101):
        assert get(address, path, False, headers)[0] == 403
        assert get(address + "0", path, True, headers)[0] == 403
        assert get(address, path, True, headers)[0] == granted
    assert get(address, "/", token=False) == (302, "")
    status, words = get(address, "/login", token=False)
    assert (status, "whole address" in words) == (403, True)


@pytest.mark.parametrize("path", ["/private.png", "/voila/files/private.png", "/api/contents"])
def test_no_file_is_served(running, path):
    assert get(running[1], path)[0] == 404


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_second_server_takes_another_port_and_leaves_nothing(running, tmp_path, stop):
    with served(tmp_path) as (server, address):
        first, second = urlsplit(running[1]), urlsplit(address)
        assert (first.port != second.port, first.query != second.query) == (True, True)
        assert get(address, "/")[0] == 200
        (kernel,) = psutil.Process(server.pid).children()
        server.send_signal(stop)
        assert server.wait(120) == 0
    assert not kernel.is_running()
    assert list((tmp_path / "tmp").iterdir()) == []
