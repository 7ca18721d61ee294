"""Many small runs, from checking them to exporting them, beside seird 1.1.0."""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.bench_frame import IN_MEMORY, SCHOOL
from tests.benchmarks.bench_network import output_of
from tests.benchmarks.measure import Row, ratios
from tests.benchmarks.release import OWN, seconds_of
from tests.support import SEIRD

SWEEP = "{model: Compartments, parameters: {beta: !sweep {linspace: [0.3, 0.8, 100]}}}"
DRAWS = "model: Compartments\nparameters: {beta: !prior [0.3, 0.8], latent: !prior [2, 5]}"
LOAD = """
import sys, time, seird, seird.analysis.run, seird.storage.stack
start = time.perf_counter()
seird.load(sys.argv[1])["indicators"].values
print(time.perf_counter() - start)
"""


class Release:
    """One version of seird, with a folder of its own to work in."""

    def __init__(self, sources, folder):
        self.sources, self.folder, self.last_run = sources, folder, None
        folder.mkdir()
        (folder / "sweep.yml").write_text(SWEEP)

    def command(self, *arguments):
        return seconds_of([*SEIRD, *map(str, arguments)], self.folder, self.sources)

    def new_name(self):
        return Path(tempfile.mkdtemp(dir=self.folder), "out")

    def sweep(self, seeds, *flags):
        self.last_run = self.new_name()
        start = "run", "sweep.yml", "-q", "-W", 2, "--num-seeds", seeds
        return self.command(*start, "-o", self.last_run, *flags)

    def packed_sweep(self):
        """1.1.0 has only its files."""
        return self.sweep(100, "--no-plot", *["--set", "packed=true"] * (self.sources == OWN))

    def megabytes(self):
        return int(subprocess.check_output(["du", "-sk", self.last_run]).split()[0]) * 1024 / 1e6

    def export(self):
        return self.command("export", self.last_run, "indicators", "-o", f"{self.new_name()}.csv")

    def load(self):
        return output_of(sys.executable, LOAD, self.last_run, sources=self.sources)

    def check(self, draws):
        (self.folder / "draws.yml").write_text(f"{DRAWS}\nnum_draws: {draws}")
        return self.command("check", "draws.yml")

    def fit(self, *flags):
        config = OWN / "cfg/examples/fit_italy.yml"
        return self.command(
            "fit", config, "-q", "-W", 2, "--no-plot", "-o", self.new_name(), *flags
        )

    def betas(self):
        beta = {"!sweep": {"default": 2, "linspace": [1, 3, 300]}}
        config = json.dumps(SCHOOL | {"model": "ExtSEIRS", "beta": beta})
        return output_of(sys.executable, IN_MEMORY, config, "2", "densities", sources=self.sources)


def compared(releases, work, measure, target, times=3, unit="s"):
    """They take turns. Without 1.1.0, the row has our figure alone."""
    own, *theirs = zip(*([measure(each) for each in releases] for _ in range(times)), strict=True)
    if not theirs:
        return Row(work, list(own), unit)
    detail = f"{statistics.median(own):.3g} {unit}, against {statistics.median(theirs[0]):.3g}"
    return Row(f"{work}: 1.1.0 over ours", ratios(theirs[0], own), "x", target, detail=detail)


def rows(peers):
    with tempfile.TemporaryDirectory() as folder:
        both = enumerate(filter(None, (OWN, peers.previous)))
        releases = [Release(sources, Path(folder, str(at))) for at, sources in both]
        for each in releases:  # They compile.
            each.sweep(1)
            each.fit("--effort", 0.002, "--set", "num_draws=1")
        work = "a sweep of 1,000 small runs, with plots and report"
        yield compared(releases, work, lambda each: each.sweep(10), 3, times=2)
        yield compared(releases, "exporting their indicators", Release.export, 5, times=2)
        yield compared(releases, "writing 10,000, packed", Release.packed_sweep, 5, times=1)
        yield compared(releases, "their disk", Release.megabytes, 3, times=1, unit="MB")
        releases[0].sweep(100, "--no-plot")
        yield compared(releases, "loading the indicators of 10,000", Release.load, 10, times=2)
        yield compared(releases, "checking 20,000 draws", lambda r: r.check(20_000), None, times=1)
        yield Row("checking a million draws", [releases[0].check(1_000_000)], "s")
        yield compared(releases, "`seird fit` of fit_italy", Release.fit, 10)
        # So brief a time doubles when the host is busy for a moment.
        yield compared(releases, "300 values of beta on 763 nodes", Release.betas, 2, times=11)
