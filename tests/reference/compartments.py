"""A declared model, read plainly from its config: a list of events, and what theory says of them.

It takes rates as numbers or lists by band, and a contact matrix that is already reciprocal.
"""

import numba
import numpy as np
import scipy.sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import expm_multiply


def _listed(names):
    return names if isinstance(names, list | dict) else [names]


class PlainChain:
    """A state is a vector with an entry for each band, compartment and stage."""

    def __init__(self, config):
        self.config, self.names = config, config["compartments"]
        self.stages = {name: config.get("stages", {}).get(name, 1) for name in self.names}
        self.sizes = np.array([*config.get("ages", {0: config.get("population")}).values()], float)
        self.bands = range(len(self.sizes))
        self.places = [
            (band, name, stage)
            for band in self.bands
            for name in self.names
            for stage in range(self.stages[name])
        ]
        self.summing = np.array(
            [
                [place[:2] == (b, name) for place in self.places]
                for b in self.bands
                for name in self.names
            ]
        )
        self.living = self._weighted({name: 1 for name in self.names if name != config.get("dead")})
        self.events = [event for each in config["transitions"] for event in self._events_of(each)]
        self.changes = np.array([change for change, _ in self.events])

    def _weighted(self, weights):
        """(band, place)"""
        return np.array(
            [
                [weights.get(name, 0) * (at == band) for at, name, _ in self.places]
                for band in self.bands
            ]
        )

    def _one(self, *place):
        return np.array([other == place for other in self.places], int)

    def _force(self, by, band):
        pressure = self._weighted(by if isinstance(by, dict) else dict.fromkeys(_listed(by), 1))
        if "contacts" not in self.config:
            return lambda x: (pressure @ x).sum() / max((self.living @ x).sum(), 1)
        contacts = np.array(self.config["contacts"][band])
        return lambda x: contacts @ (pressure @ x / np.maximum(self.living @ x, 1))

    def _events_of(self, transition):
        rate = transition["rate"]
        rates = [*rate["by_age"].values()] if isinstance(rate, dict) else [rate] * len(self.sizes)
        if "from" not in transition:
            yield self._one(0, transition["to"], 0), lambda x: np.dot(rates, self.living @ x)
            return
        for band in self.bands:
            force = self._force(transition["by"], band) if "by" in transition else lambda x: 1
            for name in _listed(transition["from"]):
                stages = self.stages[name]
                for stage in range(stages):
                    onward = (name, stage + 1) if stage + 1 < stages else (transition.get("to"), 0)
                    at, speed = self.places.index((band, name, stage)), stages * rates[band]
                    change = self._one(band, *onward) - self._one(band, name, stage)
                    yield (
                        change,
                        lambda x, at=at, speed=speed, force=force: speed * x[at] * force(x),
                    )

    def hazards(self, x):
        return np.array([hazard(x) for _, hazard in self.events])

    def start(self):
        """First cases in proportion to the bands, which a test chooses so that they are whole."""
        x = np.zeros(len(self.places))
        for band, size in enumerate(self.sizes):
            x += size * self._one(band, self.names[0], 0)
            for name, number in self.config["initial"].items():
                moved = self._one(band, name, 0) - self._one(band, self.names[0], 0)
                x += number * size / self.sizes.sum() * moved
        return x

    def mean_field(self, times):
        """(time, band and compartment)"""
        drift = lambda _, x: self.hazards(x) @ self.changes  # noqa: E731
        span = (0, times[-1])
        solution = solve_ivp(drift, span, self.start(), "DOP853", times, rtol=1e-9, atol=1e-6)
        return (self.summing @ solution.y).T

    def linear_noise(self, times):
        """Means and variances: exact where hazards are linear, and else for large numbers."""
        size = len(self.places)

        def drift(_, values):
            x, covariance = values[:size], values[size:].reshape(size, size)
            hazards = self.hazards(x)
            slopes = np.array([self.hazards(x + one) - hazards for one in np.eye(size)])
            growth = (slopes @ self.changes).T @ covariance
            noise = self.changes.T * hazards @ self.changes
            return np.append(hazards @ self.changes, growth + growth.T + noise)

        start = np.append(self.start(), np.zeros(size**2))
        values = solve_ivp(drift, (0, times[-1]), start, t_eval=times, rtol=1e-6, atol=1e-6).y.T
        covariances = values[:, size:].reshape(-1, size, size)
        variances = np.einsum("ki,tij,kj->tk", self.summing, covariances, self.summing)
        return values[:, :size] @ self.summing.T, variances

    def forward_equation(self, times, most_people=np.inf):
        """Every state by band and compartment, and its chance at each of the times."""
        states = [tuple(self.start().round().astype(int))]
        numbers, entries = {states[0]: 0}, []
        for at, state in enumerate(states):  # The list grows meanwhile.
            for change, hazard in zip(self.changes, self.hazards(np.array(state)), strict=True):
                if hazard > 0 and sum(after := tuple(state + change)) <= most_people:
                    if numbers.setdefault(after, len(states)) == len(states):
                        states.append(after)
                    entries += [(hazard, numbers[after], at), (-hazard, at, at)]
        rates, rows, columns = zip(*entries, strict=True)
        generator = scipy.sparse.csc_array((rates, (rows, columns)), shape=(len(states),) * 2)
        start = np.arange(len(states)) == 0
        chances = [expm_multiply(generator * time, start.astype(float)) for time in times]
        return np.array(states) @ self.summing.T, np.array(chances)


@numba.njit
def gillespie_sir(people, beta, gamma, times, num_runs):
    """(run, time, compartment) from one case, event by event."""
    np.random.seed(0)
    runs = np.empty((num_runs, len(times), 3))
    for run in runs:
        susceptible, infected, now = people - 1, 1, 0.0
        for row, time in zip(run, times):  # noqa: B905
            while infected:
                infection, recovery = beta * susceptible * infected / people, gamma * infected
                now += np.random.exponential(1 / (infection + recovery))
                if now > time:
                    break
                caught = np.random.random() * (infection + recovery) < infection
                susceptible, infected = susceptible - caught, infected + 2 * caught - 1
            now = float(time)
            row[0], row[1], row[2] = susceptible, infected, people - susceptible - infected
    return runs
