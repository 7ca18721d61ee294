"""The file `draws.npz`: all that it takes to run the trajectories of a fit."""

import io
import json
from collections.abc import Mapping, Sequence

import numpy as np

from seird.inference.estimation import FUTURE, Trajectories
from seird.plan.draws import Draws
from seird.plan.priors import Prior


def _as_arrays(draws: Trajectories) -> dict[str, np.ndarray]:
    """Each lineage ends in a number of its own, so that draws with one past part after the data."""
    futures = np.arange(len(draws.seeds))[:, np.newaxis] + FUTURE
    lineages = np.hstack([draws.lineages, futures]) if draws.lineages[0] else np.empty(0, int)
    return {
        "values": draws.values,
        "seeds": draws.seeds,
        "lineages": lineages,
        "drifts": np.array(json.dumps(list(draws.kicks))),
        **{f"kicks{walk}": kicks.round(6) for walk, kicks in enumerate(draws.kicks.values())},
    }


def save_draws(by_region: Mapping[str | None, Trajectories]) -> bytes:
    """The file's content. The arrays of a region have its position before their names."""
    arrays = {"regions": np.array([region for region in by_region if region is not None], str)}
    for at, (region, draws) in enumerate(by_region.items()):
        prefix = "" if region is None else f"{at}."
        arrays |= {prefix + name: each for name, each in _as_arrays(draws).items()}
    np.savez(stream := io.BytesIO(), **arrays)  # type: ignore[arg-type]
    return stream.getvalue()


def load_draws(content: bytes, priors: Sequence[Prior]) -> dict[str | None, Draws]:
    """The draws by region, or under None those of the whole. Format 2 has no regions or drifts."""
    with np.load(io.BytesIO(content), allow_pickle=False) as kept:
        regions = kept["regions"].tolist() if "regions" in kept else []
        found = {}
        for prefix, region in [(f"{at}.", each) for at, each in enumerate(regions)] or [("", None)]:
            places = json.loads(str(kept.get(f"{prefix}drifts", "[]")))
            kicks = {tuple(place): kept[f"{prefix}kicks{at}"] for at, place in enumerate(places)}
            seeds, lineages = (kept[prefix + name].tolist() for name in ("seeds", "lineages"))
            found[region] = Draws(priors, kept[f"{prefix}values"], seeds, lineages, kicks)
        return found
