"""One disease on a small graph, written out by hand from the manual's words.

It has variants, a vaccine, stages, ages, a group, tests and tracing. Gillespie's direct method
works out every rate anew for each event.
"""

import numpy as np

SIZE = 24
COMPARTMENTS, VARIANTS, VALUES = [*"SEIAHRD"], ["none", "old", "new"], ["none", "dosed", "waned"]
STAGES = {"E": 3, "I": 2, "dosed": 2}
BETA, FRAIL, NEW = 0.3, 2.0, {"transmissibility": 1.6, "escape": 0.7, "recovery": 0.5}
RISK, SHEDDING = {"none": 1, "dosed": 0.2, "waned": 0.7}, {"none": 1, "dosed": 0.4, "waned": 1}
RECOVERY, WANING, ADMISSION = 0.25, 0.2, {0: 0.03, 50: 0.2}
OTHER_WAYS = {
    "E": {"I": 0.5, "A": 0.2},
    "A": {"R": 0.4},
    "H": {"R": 0.3, "D": 0.2},
    "R": {"S": 0.08},
}
TESTING = {"symptomatic": 0.5, "random": 0.1, "capacity": 3, "sensitivity": 0.8}
TESTING |= {"specificity": 0.9, "delay": 1, "isolate": 0.8}
TRACING = {"reach": {"home": 0.9, "work": 0.4}, "delay": 1, "isolate": 0.8, "only": ["none", "A"]}
ISOLATION_TIME, KEPT = 3, {"home": 0.6, "work": 0.1}
ARRIVAL, DOSES, CLOSURE = 4, 2, (6, 9)

AGES, STAFF = np.arange(SIZE) * 7 % 80, [1, 5, 6, 11, 17, 20]
_work = np.triu(np.random.default_rng(5).choice([0, 0, 0, 0, 0, 0.5, 1], (SIZE, SIZE)), 1)
LAYERS = {
    "home": np.kron(np.eye(SIZE // 4), np.ones((4, 4))) - np.eye(SIZE),
    "work": _work + _work.T,
}


def config(people):
    """The same for seird. `people` is where the table of `people_table` lies."""
    frailty = {"by_group": {"staff": FRAIL, "default": 1}}
    weights = {"I": {"by_vaccine": SHEDDING}, "A": 0.5}
    doses = {"per_step": DOSES, "from": "none", "to": "dosed"}
    return {
        "G": {"people": people, "layers": {name: each.tolist() for name, each in LAYERS.items()}},
        "node_groups": {"staff": STAFF},
        "compartments": COMPARTMENTS,
        "stages": STAGES,
        "initial": {"I": [0, 9], "E": 1},
        "dead": "D",
        "hospital": "H",
        "recovered": "R",
        "symptomatic": "I",
        "detectable": [*"EI"],
        "variants": {
            "old": {},
            "new": {key: NEW[key] for key in ("transmissibility", "escape")}
            | {"parameters": {"recovery": NEW["recovery"]}},
        },
        "traits": {"vaccine": VALUES},
        "parameters": {"risk": {"by_vaccine": RISK}, "frailty": frailty, "recovery": RECOVERY},
        "transitions": [
            {"from": "S", "to": "E", "rate": f"{BETA} * risk * frailty", "by": weights},
            {"from": "I", "to": "R", "rate": "recovery"},
            {"from": "I", "to": "H", "rate": {"by_age": ADMISSION}},
            {"from": "dosed", "to": "waned", "rate": WANING},
            *(
                {"from": source, "to": target, "rate": rate}
                for source, ways in OTHER_WAYS.items()
                for target, rate in ways.items()
            ),
        ],
        "testing": TESTING,
        "tracing": TRACING,
        "isolation_time": ISOLATION_TIME,
        "isolation_contacts": KEPT,
        "interventions": {
            "arrival": {"at": ARRIVAL, "expose": {"people": 2, "variant": "new"}},
            "doses": {"at": 1, "for": 6, "vaccinate": doses},
            "closure": {"at": CLOSURE[0], "until": CLOSURE[1], "scale": {"settings": {"work": 0}}},
            "masks": {"at": 10, "scale": {"transmissibility": 0.5}},
        },
    }


def people_table():
    return "node,age\n" + "".join(f"{node},{age}\n" for node, age in enumerate(AGES))


class Person:
    def __init__(self, node):
        self.node, self.compartment, self.variant, self.value = node, "S", "none", "none"
        self.stage = self.vaccine_stage = self.known_until = 0
        self.isolated_until = None

    def enter(self, name, variant=None):
        if name in VALUES:
            self.value, self.vaccine_stage = name, 0
            return
        self.compartment, self.stage = name, 0
        self.variant = "none" if name == "S" else variant or self.variant
        if name in "HD":
            self.isolated_until = None

    def ways_out(self):
        if self.compartment != "I":
            return OTHER_WAYS.get(self.compartment, {})
        recovery = NEW["recovery"] if self.variant == "new" else RECOVERY
        return {"R": recovery, "H": ADMISSION[50 if AGES[self.node] >= 50 else 0]}

    def risk(self, variant):
        escapes = (self.compartment, self.variant, variant) == ("R", "old", "new")
        share = 1 if self.compartment == "S" else NEW["escape"] * escapes
        return share * BETA * RISK[self.value] * (FRAIL if self.node in STAFF else 1)

    def shedding(self):
        weight = SHEDDING[self.value] if self.compartment == "I" else 0.5
        return weight * (NEW["transmissibility"] if self.variant == "new" else 1)


class PlainIndividuals:
    def __init__(self, seed):
        self.random, self.time = np.random.default_rng(seed), 0
        self.people = [Person(node) for node in range(SIZE)]
        for node in (0, 9):
            self.people[node].enter("I", "old")
        self.some("compartment", "S", 1)[0].enter("E", "old")
        self.results, self.calls, self.tests, self.positives = {}, {}, 0, 0
        self.infections = dict.fromkeys([*LAYERS, "elsewhere", "outside", *VARIANTS], 0)

    def happens(self, chance):
        return self.random.random() < chance

    def some(self, attribute, value, number):
        living = [p for p in self.people if getattr(p, attribute) == value and p.compartment != "D"]
        return [living[at] for at in self.random.permutation(len(living))[:number]]

    def contacts(self, person):
        for setting, layer in LAYERS.items():
            if setting == "home" or not CLOSURE[0] <= self.time < CLOSURE[1]:
                for node in np.flatnonzero(layer[person.node]):
                    yield self.people[node], setting, layer[person.node, node]

    def infect(self, person, variant, setting):
        person.enter("E", variant)
        self.infections[variant] += 1
        self.infections[setting] += 1

    def progress(self, person, target):
        if target == "waned" and person.vaccine_stage + 1 < STAGES["dosed"]:
            person.vaccine_stage += 1
        elif target != "waned" and person.stage + 1 < STAGES.get(person.compartment, 1):
            person.stage += 1
        else:
            person.enter(target)

    def events(self):
        """Each thing that can happen: its rate, what it does, and to whom."""
        for person in self.people:
            for target, rate in person.ways_out().items():
                yield rate * STAGES.get(person.compartment, 1), self.progress, person, target
            if person.value == "dosed" and person.compartment != "D":
                yield WANING * STAGES["dosed"], self.progress, person, "waned"
            for other, setting, weight in (
                self.contacts(person) if person.compartment in "IA" else ()
            ):
                apart = person.isolated_until or other.isolated_until
                rate = weight * person.shedding() * other.risk(person.variant)
                rate *= (KEPT[setting] if apart else 1) * (0.5 if self.time >= 10 else 1)
                yield rate, self.infect, other, person.variant, setting

    def step(self):
        for person in self.some("compartment", "S", 2 * (self.time == ARRIVAL)):
            self.infect(person, "new", "outside")
        for person in self.some("value", "none", DOSES * (1 <= self.time < 7)):
            person.enter("dosed")
        passed = 0.0
        while events := [event for event in self.events() if event[0]]:
            ends = np.cumsum([event[0] for event in events])
            if (passed := passed + self.random.exponential(1 / ends[-1])) > 1:
                break
            _, act, *arguments = events[ends.searchsorted(self.random.random() * ends[-1])]
            act(*arguments)
        self.do_round(self.time + 1)
        self.time += 1

    def isolate(self, person, now):
        if person.compartment not in "HD":
            person.isolated_until = now + ISOLATION_TIME

    def do_round(self, now):
        for person in self.people:
            person.isolated_until = None if person.isolated_until == now else person.isolated_until
        found = {}
        for person in self.results.pop(now, []):
            self.positives, person.known_until = self.positives + 1, now + ISOLATION_TIME
            if self.happens(TESTING["isolate"]):
                self.isolate(person, now)
            for other, setting, _ in self.contacts(person):
                if self.happens(TRACING["reach"][setting]):
                    found[other] = None
        self.calls[now + TRACING["delay"]] = found
        for person in (called := self.calls.pop(now, {})):
            asked = {person.compartment, person.value} & {*TRACING["only"]}
            if asked and self.happens(TRACING["isolate"]):
                self.isolate(person, now)
        self.take_tests(now, called)

    def take_tests(self, now, called):
        queue = []
        for person in self.people:
            ill = person.compartment == "I"
            asks = person in called or self.happens(TESTING["symptomatic" if ill else "random"])
            if asks and person.compartment not in "HD" and person.known_until <= now:
                queue.append(
                    (0 if ill else 1 if person in called else 2, self.random.random(), person)
                )
        for *_, person in sorted(queue)[: TESTING["capacity"]]:
            self.tests += 1
            detectable = person.compartment in "EI"
            if self.happens(TESTING["sensitivity"] if detectable else 1 - TESTING["specificity"]):
                self.results.setdefault(now + TESTING["delay"], []).append(person)

    def figures(self):
        """People by compartment, variant and value; infections; tests, positives, the isolated."""
        axes = {"compartment": COMPARTMENTS, "variant": VARIANTS, "value": VALUES}
        people = [
            sum(getattr(p, axis) == name for p in self.people)
            for axis in axes
            for name in axes[axis]
        ]
        isolated = sum(person.isolated_until is not None for person in self.people)
        return [*people, *self.infections.values(), self.tests, self.positives, isolated]
