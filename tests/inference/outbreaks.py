"""Published outbreaks, and small configs for the tests of fitting."""

import warnings

import seird


def prior(*ends, **arguments):
    return {"!prior": list(ends) or arguments}


def sir(population, infected, beta, gamma, **more):
    return {
        "model": "Compartments",
        "population": population,
        "compartments": ["S", "I", "R"],
        "initial": {"I": infected},
        "parameters": {"beta": beta, "gamma": gamma},
        "transitions": [
            {"from": "S", "to": "I", "rate": "beta", "by": "I"},
            {"from": "I", "to": "R", "rate": "gamma"},
        ],
    } | more


def series(counts, matches, first=1, **more):
    return {"values": dict(enumerate(counts, first)), "matches": matches} | more


def quietly(function, config, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=seird.Notice):
        return function(config, *arguments, **{"workers": 1} | options)


# Influenza in a boarding school: British Medical Journal 1978, 1, 587.
IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
SCHOOL = sir(
    763,
    1,
    prior(distribution="normal", mean=2, sd=1, low=0),
    prior(distribution="normal", mean=0.4, sd=0.5, low=0),
    start_date="1978-01-21",
    num_steps=21,
    data={"in bed": series(IN_BED, {"kind": "I"})},
)

# The plague in Eyam, by half months: Raggett 1982.
_TIMES = [0, 0.5, 1, 1.5, 2, 2.5, 3, 4]
_EYAM = {"S": [254, 235, 201, 153, 121, 110, 97, 83], "I": [7, 14, 22, 29, 20, 8, 8, 0]}
EYAM = sir(
    261,
    7,
    prior(distribution="loguniform", low=0.1, high=20),
    prior(distribution="loguniform", low=0.1, high=20),
    num_steps=8,
    data={
        kind: {"values": dict(zip(_TIMES, counts, strict=True)), "step": 0.5, "noise": "none"}
        | {"matches": {"kind": kind}}
        for kind, counts in _EYAM.items()
    },
)

# Influenza on Tristan da Cunha in 1971, in two waves: Mantle and Tyrrell 1973.
TWO_WAVES = [
    *(0, 1, 0, 10, 6, 32, 47, 37, 29, 11, 13, 8, 2, 2, 2, 0, 2, 1, 2, 2, 5, 2, 3, 2, 3, 5, 7, 8, 5),
    *(7, 4, 12, 7, 5, 3, 4, 1, 0, 5, 2, 2, 0, 6, 1, 1, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 1),
]
TRISTAN = sir(
    284,
    2,
    prior(0.05, 4),
    prior(0.02, 1.5),
    num_steps=59,
    stochastic=False,
    data={"cases": series(TWO_WAVES, {"counter": "S_to_I"})},
)

# The 2.5%, 50% and 97.5% points, from plain implementations: by MCMC, by particle MCMC, and from
# the exact likelihood of the Markov chain.
PUBLISHED = {
    "school, deterministic": (
        SCHOOL | {"stochastic": False},
        {"beta": [1.632, 1.734, 1.848], "gamma": [0.4556, 0.5401, 0.6386]}
        | {"R0": [2.731, 3.202, 3.855], "dispersion": [0.04277, 0.1222, 0.3374]},
    ),
    "school, stochastic": (
        SCHOOL,
        {"beta": [1.606, 1.889, 2.248], "gamma": [0.4381, 0.4981, 0.58]}
        | {"R0": [3.006, 3.785, 4.728]},
    ),
    "Eyam": (EYAM, {"beta": [2.133, 2.559, 3.063], "gamma": [1.34, 1.603, 1.915]}),
}


def largest_error(fit, reference):
    """As a share of the reference's interval."""
    return max(
        abs(float(fit.posterior[name].quantile(chance)) - point) / (points[2] - points[0])
        for name, points in reference.items()
        for chance, point in zip((0.025, 0.5, 0.975), points, strict=True)
    )
