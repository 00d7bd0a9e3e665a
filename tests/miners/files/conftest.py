import pytest

from miners import read_graphs


@pytest.fixture
def read(tmp_path):
    """Reads text as a file of the given name."""

    def read(content, name="graphs", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graphs(path, **options)

    return read
