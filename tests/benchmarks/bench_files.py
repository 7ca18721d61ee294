"""Loading a large file of contacts."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import Row, seconds

RECORDS, PEOPLE = 10_000_000, 1_000_000
# Nearly every record is of another pair, which takes the most memory.
FORMS = {
    "time, two people and their classes": "{0}\t{1}\t{2}\tC{3}\tC{4}\n",
    "KONECT, with weights and times": "{1} {2} {3} {0}\n",
}
LOAD = """
import json, pathlib, resource, sys
from seird.space.graphs.files import read_graph
graph = read_graph(pathlib.Path(sys.argv[1]))
if sys.platform == "linux":  # There, ru_maxrss starts from the parent's.
    peak = 1024 * int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([peak, len(graph), len(graph.indices) // 2]))
"""


def write_records(path, form, count, people):
    random = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("% sym multiposweighted\n" if form.startswith("KONECT") else "")
        for steps in np.array_split(np.arange(count), 100):
            ends = random.integers(people, size=(2, len(steps)))
            columns = np.array([1_600_000_000 + steps // 10, *ends, *(1 + ends % 9)])
            file.writelines(map(FORMS[form].format, *columns.tolist()))


def load(path):
    """Seconds for the whole process, then its peak in bytes, the people and the contacts."""
    command, printed = [sys.executable, "-W", "ignore", "-c", LOAD, str(path)], []
    took = seconds(lambda: printed.append(subprocess.check_output(command)))
    return took, *json.loads(printed[0])


def rows(peers):
    for form in FORMS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "contacts.dat")
            write_records(path, form, 1000, 100)
            load(path)  # Compiles the kernels.
            write_records(path, form, RECORDS, PEOPLE)
            times, peaks, people, contacts = zip(*(load(path) for _ in range(2)), strict=True)
        detail = f"{people[0]:,} people, {contacts[0]:,} contacts"
        yield Row(f"files: {RECORDS:,} records ({form})", list(times), "s", None, 15, detail)
        yield Row("files: its memory at the peak", [peak / 1e9 for peak in peaks], "GB", at_most=2)
