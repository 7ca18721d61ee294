"""What the declared model writes, beside the series that every model has."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.disease.declaration import NO_VARIANT, Declaration
from seird.disease.stratified import Stratified
from seird.models.compartments.setup.people import People
from seird.models.protocol import Constant, Field, Layout


def list_dimensions(declaration: Declaration, people: People) -> dict[str, tuple[str, ...]]:
    """Those of `population` before `kind`, as far as the config has them, with their labels."""
    variants = (NO_VARIANT, *declaration.variants) if declaration.variants else ()
    dims = {"region": people.strata.regions, "age": people.demography.labels, "variant": variants}
    return {dim: labels for dim, labels in (dims | dict(declaration.traits)).items() if labels}


def sum_by_variant(counters: np.ndarray, declaration: Declaration) -> np.ndarray:
    """Counters as (…; label, variant and profile; stratum), summed to (…, variant)."""
    shape = -1, len(declaration.variants) + 1, len(declaration.profiles)
    return counters.sum(axis=-1).reshape(*counters.shape[:-2], *shape).sum(axis=(-3, -1))


def lay_out(
    declaration: Declaration, people: People, settings: Mapping[str, Any], dtype: np.dtype
) -> Layout:
    """The datasets. `settings` are the factors at the start."""
    dims, demography, places = (
        list_dimensions(declaration, people),
        people.demography,
        people.places,
    )
    on_map = {"positions": "region_x region_y"} if places and len(places.positions) == 2 else {}
    layout = Layout(
        fields={
            "population": Field((*dims, "kind"), dtype, on_map),
            "infections_by_age": Field(("age",), dtype),
        },
        coords=dict(dims),
    )
    if declaration.variants:
        layout.fields["infections_by_variant"] = Field(("variant",), dtype)
        layout.attrs["num_variants"] = len(declaration.variants)
    if declaration.traits:
        layout.attrs |= {"traits": list(declaration.traits), "num_traits": len(declaration.traits)}
    if places:
        layout.attrs["num_regions"] = len(places)
    if places and on_map:
        layout.attrs |= {"geographic": 1} if places.geographic else {}
        layout.constants |= {
            f"region_{axis}": Constant(("region",), at) for axis, at in places.positions.items()
        }
    if demography.labels[1:]:
        layout.attrs["num_age_bands"] = len(demography.labels)
    if demography.settings:
        layout.attrs["num_settings"] = len(demography.settings)
        given = [settings.get(name, 1) for name in demography.settings]
        factors = [1 if isinstance(factor, Stratified) else factor for factor in given]
        matrices = demography.matrices * np.reshape(factors, (-1, 1, 1))
        layout.coords |= {"setting": demography.settings, "contact_age": demography.labels}
        layout.constants["contacts"] = Constant(("setting", "age", "contact_age"), matrices)
    return layout
