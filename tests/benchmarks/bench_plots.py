"""How long the plots take, and how much memory."""

import contextlib
import statistics
import sys
import tempfile
import threading
import time
from pathlib import Path

import imageio_ffmpeg
import psutil

import seird
import seird_plots
from tests.benchmarks import release
from tests.benchmarks.measure import Row, repeat, seconds

LONG_FRAMES = 1000
GRID_VIDEOS = ("CA", "CA_age", "clusters")


def whole_command(peers):
    def run(sources, *flags):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "seird", "run", "-q", "-o", "run", *flags]
            took = release.seconds_of(command, folder, sources)
            return took, {file.stem: file.stat().st_size for file in Path(folder).rglob("*.mp4")}

    release.in_turns(lambda sources: run(sources, "--no-plot"), peers, 1)  # It compiles.
    own, theirs = release.in_turns(run, peers, 3)
    work, times = "`seird run`, with its plots and report", [took for took, _ in own]
    yield Row(work, times, "s")
    yield from release.speed(work, times, [took for took, _ in theirs], 2)
    for name in GRID_VIDEOS:
        work, size = f"plots: {name}.mp4", own[0][1][name] / 1e6
        if not theirs:
            yield Row(work, [size], "MB")
            continue
        former = theirs[0][1][name] / 1e6
        detail = f"{size:.1f} MB, against {former:.1f}"
        yield Row(f"{work}: bytes of 1.0.0 over ours", [former / size], "x", 3, detail=detail)


def rows(peers):
    yield from whole_command(peers)
    with tempfile.TemporaryDirectory() as scratch:
        default = seird.run({}, out=Path(scratch, "default"))
        times = repeat(lambda: seconds(lambda: seird_plots.plot(default.path)), 2)
        yield Row("plots: the default set of 16", times, "s", at_most=25)
        times = repeat(lambda: seconds(lambda: seird_plots.report(default.path)), 2)
        yield Row("plots: the report, with its charts", times, "s")

        count = default["kind"].sizes["time"]
        drawing, whole = zip(*repeat(lambda: time_animation(default.path), 2), strict=True)
        yield Row(
            "plots: a grid animation",
            [count / duration for duration in drawing],
            "frames/s",
            at_least=75,
            detail=f"{width(default.path / 'plots/CA.mp4')} pixels wide; "
            f"{count / statistics.median(whole):.0f} with the start of the process",
        )

        config = {
            "num_steps": LONG_FRAMES - 1,
            "cell_manager": {"grid": {"resolution": 1024}},
            "write_fields": ["kind", "age"],
            "compression": 1,
            "p_move_randomly": 0,  # Quicker to simulate and to read, in the same memory.
        }
        long = seird.run(config, out=Path(scratch, "long"))
        names = ["CA", "age_distribution/deceased"]
        peak = peak_memory(lambda: seird_plots.plot(long.path, only=names))
        yield Row(
            f"plots: memory, {LONG_FRAMES:,} frames at resolution 1024",
            [peak / 1e6],
            "MB",
            at_most=1000,
            detail="an animation and an age histogram at once, with the encoder",
        )


def time_animation(run):
    """Seconds from the first read to the finished file, and for the whole call."""
    moments = [time.perf_counter()]
    seird_plots.plot(run, only="CA", progress=lambda *_: moments.append(time.perf_counter()))
    called, planned, drawn = moments
    return drawn - planned, drawn - called


def width(movie):
    reader = imageio_ffmpeg.read_frames(str(movie))
    size = next(reader)["size"]
    reader.close()
    return size[0]


def peak_memory(work):
    """The most that all the processes which `work` starts hold at one time."""
    earlier = set(psutil.Process().children(recursive=True))
    totals, finished = [], threading.Event()

    def watch():
        while not finished.wait(0.1):
            children = set(psutil.Process().children(recursive=True)) - earlier
            with contextlib.suppress(psutil.Error):  # One has just ended.
                totals.append(sum(child.memory_info().rss for child in children))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        work()
    finally:
        finished.set()
        watcher.join()
    return max(totals)
