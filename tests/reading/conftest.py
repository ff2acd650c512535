import pytest

from relkit.reading import LifeFormat, LogFormat, read_lives, read_log


@pytest.fixture
def save(tmp_path):
    def write(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def log(save):
    return lambda content, **keys: read_log(save(content), LogFormat(**keys))


@pytest.fixture
def lives(save):
    return lambda content, **keys: read_lives(save(content), LifeFormat(**keys))
