"""The keys of the config, by what may be done with them."""

from seird.models.network.engine.quantities import FOLLOWS, GRAPHS, PAIRWISE_MODES, QUANTITIES
from seird.models.network.engine.states import KINDS

MODES: dict[str, tuple[str | None, ...]] = {
    "beta_pairwise_mode": PAIRWISE_MODES,
    "delta_pairwise_mode": (*PAIRWISE_MODES, None),
    "transition_mode": ("exponential_rates", "time_in_state"),
}
DYNAMICS = (*GRAPHS, *QUANTITIES, *MODES)  # All that may change during a run of seirsplus.
CHANGEABLE = (*DYNAMICS, "transmissibility", "settings")  # All that may in a run from a config.
OPTIONAL = (*FOLLOWS, "delta")  # These may be None.
INITIAL = tuple(f"init{kind}" for kind in KINDS[1:])
FIXED = (
    *(*INITIAL, "population_seed", "local_scale", "age_bands", "node_groups"),
    *("store_Xseries", "store_infections"),
)
