"""The disease as the kernels take it."""

import numpy as np

from seird.models.cities.engine.case_weights import weigh_phases
from seird.models.cities.engine.state import Disease
from seird.models.cities.parameters import CityParameters
from seird.models.cities.setup.cities import Cities, check_length

_LARGEST = np.finfo(float).max


def check_rates(params: CityParameters, cities: Cities) -> None:
    """Raise `ParameterError` for contact rates that do not fit the cities."""
    for key in ("beta_und", "beta_det"):
        check_length(params, key, len(cities), cities.names)


def follows_beta_und(params: CityParameters, cities: Cities) -> bool:
    """Whether `beta_det` is left to be a tenth of `beta_und`."""
    return params.beta_det is None and cities.beta_det is None


def contact_rates(params: CityParameters, cities: Cities) -> np.ndarray:
    """The rates by city, before and after detection, without `transmissibility`."""
    beta = np.empty((len(cities), 2))
    beta[:, 0] = cities.beta_und if params.beta_und is None else params.beta_und
    beta[:, 0] = _multiplied(beta[:, 0], params.factors.beta_und)
    if follows_beta_und(params, cities):
        beta[:, 1] = beta[:, 0] / 10
    else:
        beta[:, 1] = cities.beta_det if params.beta_det is None else params.beta_det
    beta[:, 1] = _multiplied(beta[:, 1], params.factors.beta_det)
    return beta


def _multiplied(rates: np.ndarray, factor: float) -> np.ndarray:
    """They stay finite."""
    if factor > 1:
        rates = np.minimum(rates, _LARGEST / factor / 2)
    return rates if factor == 1 else rates * factor


def describe_disease(params: CityParameters, cities: Cities) -> Disease:
    """The disease as the arrays and numbers that the kernel reads."""
    beta = contact_rates(params, cities)
    weight = np.empty_like(beta)
    alike = weigh_phases(beta, params.detection_time, params.infection_period, weight)
    return Disease(
        by_quota=params.transmission == "quota",
        beta=_multiplied(beta, params.transmissibility),
        weight=weight,
        weights_alike=alike,
        infection_period=params.infection_period,
        detection_time=params.detection_time,
        death_rate=params.death_rate,
        reinfection_probability=params.reinfection_probability,
    )
