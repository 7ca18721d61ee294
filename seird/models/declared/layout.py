"""The datasets that count people and infections by a declaration's variants and traits."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import DTypeLike

from seird.disease.declaration import NO_VARIANT, Declaration
from seird.models.protocol import Field, Layout

Dimensions = dict[str, tuple[str, ...]]


def list_dimensions(declaration: Declaration, strata: Dimensions) -> Dimensions:
    """Those of `population` before `kind`, as far as the config has them, with their labels."""
    variants = (NO_VARIANT, *declaration.variants) if declaration.variants else ()
    dims = strata | {"variant": variants} | dict(declaration.traits)
    return {dim: labels for dim, labels in dims.items() if labels}


def lay_out_disease(
    declaration: Declaration, strata: Dimensions, dtype: DTypeLike, attrs: Mapping[str, Any] = {}
) -> Layout:
    """`population`, which has these `attrs`, and the infections by age and by variant."""
    dims = list_dimensions(declaration, strata)
    layout = Layout({"population": Field((*dims, "kind"), dtype, attrs)}, dict(dims))
    for dim in ("age", "variant"):
        if dim in dims:
            layout.fields[f"infections_by_{dim}"] = Field((dim,), dtype)
    if declaration.variants:
        layout.attrs["num_variants"] = len(declaration.variants)
    if declaration.traits:
        layout.attrs |= {"traits": list(declaration.traits), "num_traits": len(declaration.traits)}
    if len(dims.get("age", ())) > 1:
        layout.attrs["num_age_bands"] = len(dims["age"])
    return layout
