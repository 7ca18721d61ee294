"""Three invented countries, in five-year bands, that are unlike in their ages and contacts."""

import numpy as np

EDGES = np.arange(0, 85, 5)
MIDDLES = EDGES + 2.5


def bell(distance, width):
    return np.exp(-0.5 * (distance / width) ** 2)


def country(decline, generation, schooling, retirement, totals, household_size):
    """`totals` are the contacts a head: at home, at school, at work and in the community."""
    people = np.exp(-decline * MIDDLES) / (1 + np.exp((MIDDLES - 78) / 6))
    people /= people.sum()
    gap = np.abs(MIDDLES[:, None] - MIDDLES)
    pupils, workers = (EDGES >= 5) & (schooling > EDGES), (EDGES >= 20) & (retirement > EDGES)
    teachers = 0.003 * (np.outer(pupils, workers) + np.outer(workers, pupils))
    liking = {
        "home": bell(gap, 5) + 0.6 * bell(gap - generation, 6) + 0.03,
        "school": np.outer(pupils, pupils) * bell(gap, 3) + teachers,
        "work": np.outer(workers, workers) * (1 + 0.5 * bell(gap, 10)),
        "community": 1 + 2 * bell(gap, 8),
    }
    contacts = {
        name: (each * people * total / (people @ each @ people)).tolist()
        for (name, each), total in zip(liking.items(), totals, strict=True)
    }
    ages = dict(zip(EDGES.tolist(), people.tolist(), strict=True))
    return {"ages": ages, "contacts": contacts, "household_size": household_size}


COUNTRIES = {
    "young": country(0.035, 24, 15, 70, (4.5, 3.5, 2.0, 3.5), 4.6),
    "middle": country(0.008, 29, 20, 65, (3.5, 2.4, 3.8, 2.8), 2.5),
    "old": country(-0.008, 33, 25, 60, (2.5, 1.5, 4.2, 2.0), {1: 0.41, 2: 0.34, 3: 0.12, 5: 0.13}),
}


def town(n=2000, name="middle", **more):
    return {"generator": "town", "n": n, **COUNTRIES[name], **more}
