import os
import textwrap

import pytest
from hypothesis import HealthCheck, settings

# Before seird is imported, and for every process that a test starts.
os.environ["SEIRD_CHECK_KERNELS"] = "1"

settings.register_profile(
    "seird", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seird")


@pytest.fixture
def write(tmp_path):
    """Saves text in the test's folder, and gives the path."""

    def save(text, name="cfg.yml"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return save


@pytest.fixture
def input_file(tmp_path):
    """Saves text exactly as it is, and gives the file's name for a config."""

    def save(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8", newline="")
        return str(tmp_path / name)

    return save
