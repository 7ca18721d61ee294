"""`among`: from the names of groups to the strata of a model's census."""

import numpy as np

from seird.errors import ParameterError, suggest
from seird.models.people import Census

_ORDERS = {"oldest first": -1, "youngest first": 1}


def strata_among(census: Census, among: list[str] | None) -> list[np.ndarray]:
    """The strata of each group, in the order in which they are served."""
    if among is None:
        return [np.arange(census.num_strata)]
    names: list[str] = []
    for name in among:
        if name in census.groups:
            names.append(name)
        elif name in _ORDERS and census.age_bands:
            names += census.age_bands[:: _ORDERS[name]]
        elif name in _ORDERS:
            raise ParameterError("among", f"`{name}` needs people with ages, and these have none")
        elif census.groups:
            hint = suggest(name, [*census.groups, *(_ORDERS if census.age_bands else ())])
            raise ParameterError("among", f"there is no group `{name}`. {hint}")
        else:
            raise ParameterError("among", "these people are in no groups. Leave it out")
    return [np.array(census.groups[name], np.intp) for name in names]
