"""Brief jobs are performed in groups, and stored afterwards."""

import errno
import os
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from seird.runner.executors import here
from seird.runner.job import Job
from seird.storage.format import Chunk, Contents, Header
from seird.storage.stores import MemoryStore


@dataclass(frozen=True)
class Noting(Job):
    """Notes when it is performed and when it is stored."""

    events: list
    size: int = 8
    fails_in: str = ""
    error: BaseException = ValueError("no")  # noqa: RUF009

    def note(self, event):
        if event == self.fails_in:
            raise self.error
        self.events.append(f"{event} {self.name}")

    def open_store(self):
        store = MemoryStore()
        store.begin = lambda header: self.note("begin")
        store.finish = lambda ending: self.note("store")
        return store

    def perform(self, store, saved, threads, progress, pause=None):
        store.begin(Header())
        store.write(Chunk("values", (0,), np.zeros(self.size, np.uint8)))
        self.note("perform")
        store.finish(Contents())
        return self.name


def run(events, most=9, built_in=True, **odd_one):
    model = SimpleNamespace(built_in=built_in)
    jobs = [
        Noting(name, model, {}, Path("unused"), events, **odd_one if name == "b" else {})
        for name in "abc"
    ]
    return list(here.run_all(jobs, most, 1, lambda steps: None))


def without_begins(events):
    return ", ".join(event for event in events if not event.startswith("begin"))


@pytest.fixture(autouse=True)
def no_hurry(monkeypatch):
    monkeypatch.setattr(here, "GROUP_SECONDS", 1e6)


def test_a_group_is_performed_before_it_is_stored():
    ended = run(events := [], most=2)
    assert without_begins(events) == "perform a, perform b, store a, store b, perform c, store c"
    assert [(done.result, len(done.output.chunks)) for done in ended] == [(n, 1) for n in "abc"]


def test_a_job_that_proves_slow_ends_its_group(monkeypatch):
    monkeypatch.setattr(here, "GROUP_SECONDS", -1)
    run(events := [])
    assert without_begins(events) == "perform a, store a, perform b, store b, perform c, store c"


def test_what_a_users_model_hands_out_is_stored_at_once():
    run(events := [], built_in=False)
    assert events[:4] == ["begin a", "perform a", "store a", "begin b"]


def test_a_large_output_does_not_wait_in_memory():
    run(events := [], size=2**20)
    assert events[:4] == ["perform a", "begin b", "perform b", "perform c"]
    assert events.count("begin b") == 1


@pytest.mark.parametrize("stage", ["perform", "begin", "store"])
def test_a_failure_in_either_stage_is_that_of_one_job(stage):
    full = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    ended = run([], fails_in=stage, error=full)
    assert [(done.result, done.fatal) for done in ended] == [
        ("a", False),
        (None, True),
        ("c", False),
    ]


def test_what_was_finished_before_an_interruption_is_stored():
    with pytest.raises(KeyboardInterrupt):
        run(events := [], fails_in="perform", error=KeyboardInterrupt())
    assert without_begins(events) == "perform a, store a"
