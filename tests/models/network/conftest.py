import pytest


@pytest.fixture
def write(tmp_path):
    """`write(name, text)` makes a file, and returns its name for a config."""

    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return write
