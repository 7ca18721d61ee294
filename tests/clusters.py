"""A real Dask scheduler and its workers, as processes on loopback."""

import contextlib
import json
import os
import subprocess
import sys

import distributed
import psutil

from tests.support import wait_for

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextlib.contextmanager
def dask_cluster(tmp_path_factory):
    """Gives the address, a client, and a function that starts a worker with some options."""
    processes = []

    def dask(*arguments, folder=None):
        folder = folder or tmp_path_factory.mktemp("node")
        arguments = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        env = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
        processes.append(psutil.Popen(arguments, cwd=folder, env=env, stderr=subprocess.DEVNULL))
        return processes[-1]

    try:
        file = tmp_path_factory.mktemp("node") / "at.json"
        dask("scheduler", "--port", "0", "--scheduler-file", file, folder=file.parent)
        wait_for(lambda: file.exists() and file.read_bytes().endswith(b"}"))
        address = json.loads(file.read_bytes())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            yield address, client, lambda *options: dask("worker", address, *options)
    finally:
        for process in reversed(processes):
            with contextlib.suppress(psutil.NoSuchProcess):
                for each in process, *process.children(recursive=True):
                    each.kill()
            process.wait()
