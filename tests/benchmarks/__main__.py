"""Prints one table of all benchmarks. Run it while nothing else does."""

import importlib
import platform
import warnings
from pathlib import Path

import click

import seird
from seird import machine
from tests.benchmarks.measure import Peers

AREAS = [path.stem.removeprefix("bench_") for path in sorted(Path(__file__).parent.glob("bench_*"))]
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
PROGRAM = click.Path(exists=True, dir_okay=False, path_type=Path)


def number(value):
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def cells(row):
    spread = f"{number(min(row.samples))} to {number(max(row.samples))}" if row.samples[1:] else ""
    target = ""
    if row.at_least is not None:
        target = f"≥ {row.at_least:,g}" + (" **missed**" if row.value < row.at_least else "")
    if row.at_most is not None:
        target = f"≤ {row.at_most:,g}" + (" **missed**" if row.value > row.at_most else "")
    if spread:
        spread += f" ({len(row.samples)})"
    return row.work, f"{number(row.value)} {row.unit}", spread, target, row.detail


@click.command()
@click.option("--utopia", type=PROGRAM, help="Utopia's SEIRD binary.")
@click.option("--seirsplus", type=PROGRAM, help="A Python that can import seirsplus.")
@click.option("--epydemix", type=PROGRAM, help="A Python that can import epydemix.")
@click.option("--memilio", type=PROGRAM, help="A Python that has memilio-simulation.")
@click.option("--covasim", type=PROGRAM, help="A Python that can import covasim.")
@click.option("--epiworld", type=PROGRAM, help="A Python that can import epiworldpy.")
@click.option("--nextnet", type=PROGRAM, help="A caller of NEXT-Net; see docs/kernels.md.")
@click.option("--pyabc", type=PROGRAM, help="A Python that can import pyabc.")
@click.option("--flusight", type=FOLDER, help="The FluSight hub's data; see docs/forecasting.md.")
@click.option("--release", type=FOLDER, help="A checkout of seird 1.0.0.")
@click.option("--previous", type=FOLDER, help="A checkout of seird 1.1.0.")
@click.argument("areas", nargs=-1, type=click.Choice(AREAS))
def main(areas, **peers):
    print(f"{machine.cores()} cores, {platform.machine()}, Python {platform.python_version()}.")
    for name, path in peers.items():
        if path is None:
            print(f"Without --{name}: its rows compare with plain code, or are left out.")
    print("\n| work | median | range (repeats) | target | detail |\n|---|---|---|---|---|")
    peers = Peers(**{name: path and path.absolute() for name, path in peers.items()})
    warnings.simplefilter("ignore", seird.Notice)
    for area in areas or AREAS:
        for row in importlib.import_module(f"tests.benchmarks.bench_{area}").rows(peers):
            print(f"| {' | '.join(cells(row))} |", flush=True)


if __name__ == "__main__":  # Dask's workers import this file.
    main()
