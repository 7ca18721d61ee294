"""One disease with variants, a vaccine and regions, written out by hand from the manual's words.

S -> E -> I -> R -> S, or I -> D. A state is (region, band, compartment, variant, value).
"""

import itertools
from dataclasses import dataclass, field

import numpy as np
from scipy.integrate import solve_ivp

COMPARTMENTS = ("S", "E", "I", "R", "D")
ONSET, RECOVERY, LOSS, WANING = 0.5, 0.3, 0.02, 0.1
DEATH = (0.01, 0.06)  # By band.
RISK = {"none": 1, "dosed": 0.3, "waned": 0.7}
SHEDDING = {"none": 1, "dosed": 0.5, "waned": 1}
NEW = {"transmissibility": 1.6, "escape": 0.4, "recovery": 0.45}
CONTACTS = np.array([[3.0, 1.0], [1.0, 2.0]])  # Reciprocal, as the two bands are of one size.
# Per 100 people of A.
SIZES = {"A": 100, "B": 50, "C": 200}
COMMUTERS = {("A", "B"): 30, ("B", "A"): 5, ("B", "C"): 20, ("C", "A"): 40}
PLACE = {"A": 1, "B": 1.5, "C": 0.7}
TIME_AWAY = 0.5


@dataclass
class Outbreak:
    variants: bool = False
    vaccine: bool = False
    regions: bool = False
    ages: bool = False
    scale: float = 1000  # Times `SIZES`.
    beta: float = 0.6
    first_cases: int = 100
    more: dict = field(default_factory=dict)

    def __post_init__(self):
        self.places = list(SIZES) if self.regions else ["A"]
        self.bands = range(2 if self.ages else 1)
        self.strains = ["old", "new"] if self.variants else ["none"]
        self.values = list(RISK) if self.vaccine else ["none"]
        lasts = dict.fromkeys(["none", *self.strains])
        axes = self.places, self.bands, lasts, self.values, COMPARTMENTS
        self.states = [(r, a, c, v, t) for r, a, v, t, c in itertools.product(*axes)]

    def config(self, stochastic):
        """The same for seird. The first cases are put in place by `start`."""

        def by_vaccine(values):
            return {"by_vaccine": values} if self.vaccine else 1

        config = {
            "stochastic": stochastic,
            "population": round(self.scale * sum(SIZES[name] for name in self.places)),
            "compartments": list(COMPARTMENTS),
            "dead": "D",
            "initial": {"I": 1},
            "parameters": {
                "beta": self.beta / (3.5 if self.ages else 1),
                "risk": by_vaccine(RISK),
                "recovery": RECOVERY,
                "death": {"by_age": {0: DEATH[0], 40: DEATH[1]}} if self.ages else DEATH[0],
            },
            "transitions": [
                {"from": "S", "to": "E", "rate": "beta * risk", "by": {"I": by_vaccine(SHEDDING)}},
                {"from": "E", "to": "I", "rate": ONSET},
                {"from": "I", "to": "R", "rate": "recovery"},
                {"from": "I", "to": "D", "rate": "death"},
                {"from": "R", "to": "S", "rate": LOSS},
            ],
        }
        if self.ages:
            config |= {"ages": {0: "50%", 40: "50%"}, "contacts": CONTACTS.tolist()}
        if self.variants:
            new = {key: NEW[key] for key in ("transmissibility", "escape")}
            new["parameters"] = {"recovery": NEW["recovery"]}
            config |= {"recovered": "R", "variants": {"old": {}, "new": new}}
        if self.vaccine:
            config["traits"] = {"vaccine": list(RISK)}
            config["transitions"].append({"from": "dosed", "to": "waned", "rate": WANING})
        if self.regions:
            rows = [[*route, number * self.scale] for route, number in COMMUTERS.items()]
            config["regions"] = {name: round(size * self.scale) for name, size in SIZES.items()}
            config["commuting"] = {"flows": rows, "time_away": TIME_AWAY}
            config["transmissibility"] = {"by_region": PLACE}
        return config | self.more

    def start(self):
        """People by state: 40% have a dose, and a fifth of the cases in A the last variant."""
        people = dict.fromkeys(self.states, 0.0)
        for region, band in itertools.product(self.places, self.bands):
            size = round(self.scale * SIZES[region] / len(self.bands))
            dosed = round(0.4 * size) if self.vaccine else 0
            people[region, band, "S", "none", "none"] = size - dosed
            if dosed:
                people[region, band, "S", "none", "dosed"] = dosed
        people["A", 0, "S", "none", "none"] -= self.first_cases
        people["A", 0, "I", self.strains[0], "none"] += self.first_cases - self.first_cases // 5
        people["A", 0, "I", self.strains[-1], "none"] += self.first_cases // 5
        return people

    def _time_in(self, home, place):
        away = {to: TIME_AWAY * n / SIZES[home] for (at, to), n in COMMUTERS.items() if at == home}
        away = away if self.regions else {}
        return 1 - sum(away.values()) if place == home else away.get(place, 0)

    def _forces(self, people):
        """By (region, band, variant), for somebody with a risk of 1."""
        living, cases = {}, {}
        for (region, band, compartment, variant, value), number in people.items():
            for place in self.places:
                there = self._time_in(region, place) * number
                if compartment != "D":
                    living[place, band] = living.get((place, band), 0) + there
                if compartment == "I":
                    key = place, band, variant
                    cases[key] = cases.get(key, 0) + there * SHEDDING[value]
        contacts, beta = (CONTACTS, self.beta / 3.5) if self.ages else (np.ones((1, 1)), self.beta)
        return {
            (region, band, variant): beta
            * (NEW["transmissibility"] if variant == "new" else 1)
            * sum(
                self._time_in(region, place)
                * (PLACE[place] if self.regions else 1)
                * contacts[band, met]
                * cases[place, met, variant]
                / np.maximum(living[place, met], 1e-12)
                for place in self.places
                for met in self.bands
            )
            for region, band, variant in itertools.product(self.places, self.bands, self.strains)
        }

    def reactions(self, people):
        """Each way from a state to another, with its rate for one person."""
        forces = self._forces(people)
        for state in self.states:
            region, band, compartment, variant, value = state

            def to(compartment, variant=variant, value=value, home=(region, band)):
                return (*home, compartment, variant, value)

            if compartment == "S" and variant == "none":
                for strain in self.strains:
                    yield state, to("E", strain), RISK[value] * forces[region, band, strain]
            if compartment == "E":
                yield state, to("I"), ONSET
            if compartment == "I":
                yield state, to("R"), NEW["recovery"] if variant == "new" else RECOVERY
                yield state, to("D"), DEATH[band]
            if compartment == "R":
                yield state, to("S", "none"), LOSS
            if compartment == "R" and variant == "old":
                risk = NEW["escape"] * RISK[value]
                yield state, to("E", "new"), risk * forces[region, band, "new"]
            if value == "dosed" and compartment != "D":
                yield state, to(compartment, value="waned"), WANING

    def solve(self, times):
        """(time, state) by SciPy. The states are in the order of seird's `population`."""
        position = {state: at for at, state in enumerate(self.states)}

        def change(_, values):
            people, result = dict(zip(self.states, values, strict=True)), np.zeros(len(values))
            for source, target, rate in self.reactions(people):
                result[position[source]] -= rate * people[source]
                result[position[target]] += rate * people[source]
            return result

        start = list(self.start().values())
        return solve_ivp(change, (0, times[-1]), start, t_eval=times, rtol=1e-7, atol=1e-6).y.T

    def gillespie(self, times, num_runs, seed=0):
        """(run, time, state) by the direct method, with all runs side by side."""
        rng, position = np.random.default_rng(seed), {s: at for at, s in enumerate(self.states)}
        state = np.tile(np.array([*self.start().values()])[:, np.newaxis], num_runs)
        result = np.zeros((num_runs, len(times), len(state)))
        for at, (begin, end) in enumerate(itertools.pairwise([0, *times])):
            clocks, runs = np.full(num_runs, float(begin)), np.arange(num_runs)
            while len(runs):
                people = dict(zip(self.states, state[:, runs], strict=True))
                sources, targets, rates = zip(*self.reactions(people), strict=True)
                ends = np.cumsum([people[s] * r for s, r in zip(sources, rates, strict=True)], 0)
                clocks[runs] += rng.exponential(size=len(runs)) / np.maximum(ends[-1], 1e-12)
                chosen = (ends < rng.random(len(runs)) * ends[-1]).sum(axis=0)[clocks[runs] < end]
                runs = runs[clocks[runs] < end]
                state[np.array([position[each] for each in sources])[chosen], runs] -= 1
                state[np.array([position[each] for each in targets])[chosen], runs] += 1
            result[:, at] = state.T
        return result
