import pytest

from tests.pipeline.ingest.support import open_store


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path / "store") as opened:
        yield opened


@pytest.fixture
def logs(tmp_path):
    folder = tmp_path / "logs"
    folder.mkdir()
    return folder


@pytest.fixture
def write(logs):
    def write_log(name, content):
        (logs / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return logs / name

    return write_log
