"""What a script is told about its parameters."""

from seird.errors import notice
from seird.models.network.engine.packing import Values, is_matrix
from seird.models.network.engine.quantities import GRAPHS


def mention_surprises(values: Values) -> None:
    for name in ("delta", "delta_Q"):
        if not (values["delta_pairwise_mode"] or values[name] is None or is_matrix(values[name])):
            notice(f"`{name}` has no effect without a `delta_pairwise_mode`")
    for name in GRAPHS:
        if values[name] is not None and len(values[name].weights):
            notice(
                f"`{name}` has edge weights. Here they only share out a node's contacts among its "
                "neighbours, so their scale has no effect on transmission. In seirsplus it has: "
                "for weights that are all w, multiply the `…_local` rates by w to get its results"
            )
