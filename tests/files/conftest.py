import pytest


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    """`write(text)` gives the path of a file that holds it."""
    path = tmp_path_factory.mktemp("files") / "table.csv"

    def write(text):
        path.write_bytes(text.encode())
        return path

    return write
