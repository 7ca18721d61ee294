"""What a plot of the declaration shows of a sweep, whose universes may differ in it."""

from seird import Run
from seird_plots.figures.labels import literal
from seird_plots.runs import replicate_dim


def first_universe(run: Run) -> tuple[Run, str]:
    """And a note that says which it is, unless they differ only by their seeds."""
    universe = run.universes[0]
    point = [
        f"{literal(dim)} = {literal(value)}"
        for dim, value in universe.coords.items()
        if dim != replicate_dim(run) and len(run.dims[dim]) > 1
    ]
    point += ["one draw of the uncertain values"] * bool(run.priors)
    return universe, f"For {', '.join(point)}" if point else ""
