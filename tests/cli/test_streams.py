"""Commands whose standard output or error is closed, full, or a pipe that nobody reads."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import seird
from seird.errors import WINDOWS
from tests.support import SEIRD, TOY, command, wait_for

needs_closing = pytest.mark.skipif(WINDOWS, reason="a test cannot close a child's streams there")
TALKING = """
    import sys
    from tests.data.toy import Toy

    class Talking(Toy):
        def step(self):
            print("a step", flush=True)
            print("a step", file=sys.stderr)
            super().step()
"""


@pytest.fixture
def unread():
    """A pipe whose reader has left, as `head` does."""
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.fixture
def folder(tmp_path):
    config = {"model": TOY, "num_steps": 5, "scenarios": {"a": {}, "b": {"rate": 3}}}
    seird.run(config, tmp_path / "run", workers=1)
    return tmp_path / "run"


@pytest.fixture
def talking(write, tmp_path, monkeypatch):
    """The arguments of a sweep whose model prints in two workers."""
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    write(TALKING, "talking.py")
    config = write("model: talking.py:Talking\nnum_steps: 2\nnum_seeds: 2\npause: 0.02")
    return "run", config, "-o", tmp_path / "out", "-W", 2, "--no-plot"


def ended(*arguments, closed=(), **streams):
    """The exit status and the text on standard error."""
    if closed:
        streams["preexec_fn"] = lambda: [os.close(number) for number in closed]
    streams = {"stderr": subprocess.PIPE} | streams
    result = subprocess.run([*SEIRD, *map(str, arguments)], timeout=300, **streams)
    return result.returncode, (result.stderr or b"").decode()


def test_a_run_outlasts_the_reader_of_its_output(talking, unread, tmp_path):
    assert ended(*talking, stdout=unread, stderr=unread) == (0, "")
    assert seird.load(tmp_path / "out").summary()["total_infections"].tolist() == [2, 2]


@needs_closing
def test_a_run_needs_no_streams_and_prints_into_no_file(talking, tmp_path):
    assert ended(*talking, closed=(0, 1, 2)) == (0, "")
    assert seird.load(tmp_path / "out").summary()["total_infections"].tolist() == [2, 2]
    files = [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert not [path for path in files if b"a step\n" in path.read_bytes()]


@pytest.mark.parametrize("name", ["--help", "init", "export", "compare"])
def test_printing_ends_quietly_when_the_reader_leaves(name, folder, unread):
    arguments = [name, folder] if name in ("export", "compare") else [name]
    status, errors = ended(*arguments, stdout=unread)
    assert status == 0 and all(line.startswith("Notice") for line in errors.splitlines())


@pytest.mark.parametrize("arguments", [["run", "--nonsense"], ["resume", "nowhere"]])
def test_bad_input_keeps_its_status_when_nobody_reads_why(arguments, unread):
    assert ended(*arguments, stderr=unread) == (2, "")


@needs_closing
def test_data_for_a_closed_output_get_one_line(folder):
    said = "Error: standard output: it is closed. Name a file with -o\n"
    assert ended("export", folder, closed=[1]) == ended("init", closed=[1]) == (1, said)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["init"], ["--version"], ["init", "--list"]])
def test_output_into_a_full_disk_gets_one_line(arguments):
    with Path("/dev/full").open("wb") as full:
        status, errors = ended(*arguments, stdout=full)
    (line,) = errors.splitlines()
    assert status == 1 and line.startswith("Error: standard output: the disk is full")


@pytest.mark.skipif(WINDOWS, reason="needs signals")
def test_ctrl_c_ends_a_run_whose_reader_it_has_ended_too(write, unread, tmp_path):
    config = write(f"model: {TOY}\npause: 1")
    arguments = [*SEIRD, "run", config, "-o", tmp_path / "out", "--no-plot"]
    with subprocess.Popen(arguments, stderr=unread) as process:
        wait_for(lambda: list(tmp_path.glob("out/data/*/*.part")))
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130


KEEPS_A_LOG = """
    import numpy as np
    import seird

    LOG = open("log.txt", "w")

    class Logger(seird.Model):
        kinds = ("all",)

        def advance(self, until):
            LOG.write("step ")

        def population(self):
            return np.ones(1)
"""


def test_a_file_that_a_users_model_leaves_open_loses_nothing(write, tmp_path):
    write(KEEPS_A_LOG, "logger.py")
    config = write("{model: 'logger.py:Logger', num_steps: 2}")
    assert command("run", config, "--no-plot", "-o", "out", cwd=tmp_path).returncode == 0
    assert (tmp_path / "log.txt").read_text() == "step step "
