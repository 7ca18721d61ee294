"""What the declared model writes, beside the series that every model has."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.disease.declaration import Declaration
from seird.disease.stratified import Stratified
from seird.files.caching import cached_by_identity
from seird.models.compartments.setup.people import People
from seird.models.declared.layout import Dimensions, lay_out_disease, list_dimensions
from seird.models.protocol import Constant, Layout


def list_strata(people: People) -> Dimensions:
    """The labels of the regions and of the age bands."""
    return {"region": people.strata.regions, "age": people.demography.labels}


@cached_by_identity(1)
def shape_of(declaration: Declaration, people: People) -> tuple[int, ...]:
    """That of a frame of `population`."""
    dims = list_dimensions(declaration, list_strata(people))
    return *map(len, dims.values()), len(declaration.compartments)


def sum_by_variant(counters: np.ndarray, declaration: Declaration) -> np.ndarray:
    """Counters as (…; label, variant and profile; stratum), summed to (…, variant)."""
    shape = -1, len(declaration.variants) + 1, len(declaration.profiles)
    return counters.sum(axis=-1).reshape(*counters.shape[:-2], *shape).sum(axis=(-3, -1))


@cached_by_identity(1)  # The runner makes one header for the seeds that have one layout.
def lay_out(
    declaration: Declaration, people: People, settings: Mapping[str, Any], dtype: np.dtype
) -> Layout:
    """The datasets. `settings` are the factors at the start."""
    demography, places = people.demography, people.places
    on_map = {"positions": "region_x region_y"} if places and len(places.positions) == 2 else {}
    layout = lay_out_disease(declaration, list_strata(people), dtype, on_map)
    if places:
        layout.attrs["num_regions"] = len(places)
    if places and on_map:
        layout.attrs |= {"geographic": 1} if places.geographic else {}
        layout.constants |= {
            f"region_{axis}": Constant(("region",), at) for axis, at in places.positions.items()
        }
    if demography.settings:
        layout.attrs["num_settings"] = len(demography.settings)
        given = [settings.get(name, 1) for name in demography.settings]
        factors = [1 if isinstance(factor, Stratified) else factor for factor in given]
        matrices = demography.matrices * np.reshape(factors, (-1, 1, 1))
        layout.coords |= {"setting": demography.settings, "contact_age": demography.labels}
        layout.constants["contacts"] = Constant(("setting", "age", "contact_age"), matrices)
    return layout
