"""The network model as its equations state it: dense matrices, all rates anew at each event."""

import numpy as np

KINDS = [
    *("S", "E", "I_pre", "I_sym", "I_asym", "H", "R", "F"),
    *("Q_S", "Q_E", "Q_pre", "Q_sym", "Q_asym", "Q_R"),
]
TWINS = {"S": "Q_S", "E": "Q_E", "I_pre": "Q_pre", "I_sym": "Q_sym", "I_asym": "Q_asym", "R": "Q_R"}
FREE = {isolated: free for free, isolated in TWINS.items()}
DEFAULTS = {"alpha": 1, "isolation_time": 14, "psi_E": 1, "psi_pre": 1, "psi_sym": 1, "psi_asym": 1}
LEADERS = {
    "G_Q": "G",
    "beta_asym": "beta",
    "beta_local": "beta",
    "beta_asym_local": "beta_local",
    "beta_Q": "beta",
    "beta_Q_local": "beta_Q",
    "delta_Q": "delta",
    "alpha_Q": "alpha",
    "sigma_Q": "sigma",
    "lamda_Q": "lamda",
    "eta_Q": "eta",
    "gamma_asym": "gamma",
    "gamma_H": "gamma",
    "gamma_Q_sym": "gamma",
    "gamma_Q_asym": "gamma",
}
PAIR = {
    "infected": lambda j, i: j + 0 * i,
    "infectee": lambda j, i: i + 0 * j,
    "min": np.minimum,
    "max": np.maximum,
    "mean": lambda j, i: (j + i) / 2,
}


class PlainNetwork:
    """Takes the constructor's arguments, with adjacency matrices as graphs."""

    def __init__(self, arguments, seed=0):
        self.given = dict(arguments)
        self.size = len(arguments["G"])
        self.random = np.random.default_rng(seed)
        first = [kind for kind in KINDS for _ in range(arguments.get(f"init{kind}", 0))]
        self.X = self.random.permutation(np.array(first + ["S"] * (self.size - len(first)), "U6"))
        self.fate = dict(zip("ahf", self.random.random((3, self.size)), strict=True))
        self.positive = np.zeros(self.size, bool)
        self.t, self.entered, self.isolated = 0.0, np.zeros(self.size), np.zeros(self.size)

    def __getitem__(self, name):
        while self.given.get(name) is None and name in LEADERS:
            name = LEADERS[name]
        value = self.given.get(name, None if name == "delta" else DEFAULTS.get(name, 0))
        if value is None or np.ndim(value) == 2:
            return value
        return np.full(self.size, value, float)

    def among(self, *kinds):
        return (self.X[:, None] == kinds).any(axis=1)

    def _pairs(self, values, mode):
        if np.ndim(values) == 2:
            return values
        return PAIR[mode](values[None, :], values[:, None]) if mode else 1

    def _terms(self, graph, beta, delta):
        """Row i, column j: w(j, i) / D(i)."""
        edges, delta, mode = self[graph], self[delta], self.given.get("delta_pairwise_mode")
        degrees = edges.sum(axis=1)
        some = np.where(degrees > 0, degrees, 1)
        if delta is None and mode:
            delta = np.log(some).clip(0) / np.log(degrees.mean())
        betas = self._pairs(self[beta], self.given.get("beta_pairwise_mode", "infected"))
        return edges * betas * self._pairs(delta, mode) / some[:, None]

    def exposure(self):
        """The rates by neighbour [i, j], by stranger [i, j], and from outside [i]."""
        sym, silent = self.among("I_sym"), self.among("I_pre", "I_asym")
        apart = self.among("Q_pre", "Q_sym", "Q_asym")
        pair = PAIR[self.given.get("beta_pairwise_mode", "infected")]
        beta, beta_asym, beta_q = (
            pair(self[name].mean(), self[name])[:, None] for name in ("beta", "beta_asym", "beta_Q")
        )
        p, q, o = (self[name][:, None] for name in "pqo")
        living = max(np.count_nonzero(self.X != "F"), 1)
        free, isolated = (beta * sym + beta_asym * silent) / living, beta_q * apart / living
        outside = o * beta * self["prevalence_ext"][:, None]
        in_isolation = self._terms("G_Q", "beta_Q_local", "delta_Q")
        near = (
            self._terms("G", "beta_local", "delta") * sym
            + self._terms("G", "beta_asym_local", "delta") * silent
            + in_isolation * apart
        )
        near_q = in_isolation * (sym | silent | apart)
        s = (self["alpha"] * self.among("S"))[:, None]
        q_s = (self["alpha_Q"] * self.among("Q_S"))[:, None]
        return (
            (1 - o) * (1 - p) * (s * near + q_s * near_q),
            (1 - o) * p * (s * (free + q * isolated) + q_s * q * (free + isolated)),
            (s * outside + q_s * q * outside)[:, 0],
        )

    def progression(self):
        """Each node's next state, and the rate at which it goes there."""
        a, h, f = (self.fate[name] < self[name] for name in "ahf")
        states, rates = self.X.copy(), np.zeros(self.size)
        for old, who, new, rate in [
            ("E", True, "I_pre", "sigma"),
            ("I_pre", a, "I_asym", "lamda"),
            ("I_pre", ~a, "I_sym", "lamda"),
            ("I_sym", h, "H", "eta"),
            ("I_sym", ~h, "R", "gamma"),
            ("I_asym", True, "R", "gamma_asym"),
            ("H", f, "F", "mu_H"),
            ("H", ~f, "R", "gamma_H"),
            ("R", True, "S", "xi"),
            ("Q_E", True, "Q_pre", "sigma_Q"),
            ("Q_pre", a, "Q_asym", "lamda_Q"),
            ("Q_pre", ~a, "Q_sym", "lamda_Q"),
            ("Q_sym", h, "H", "eta_Q"),
            ("Q_sym", ~h, "Q_R", "gamma_Q_sym"),
            ("Q_asym", True, "Q_R", "gamma_Q_asym"),
        ]:
            if (nodes := (old == self.X) & who).any():
                states[nodes], rates[nodes] = new, self[rate][nodes]
        return states, rates

    def testing(self):
        traced = (self["G"] > 0) @ (1.0 * (self.positive & ~self.among("R", "Q_R", "F")))
        return sum(
            (kind == self.X) * (self[f"theta_{x}"] + self[f"phi_{x}"] * traced) * self[f"psi_{x}"]
            for kind, x in zip(KINDS[:5], ("S", "E", "pre", "sym", "asym"), strict=True)
        )

    def run(self, until):
        timed = self.given.get("transition_mode") == "time_in_state"
        while True:
            local, strangers, outside = self.exposure()
            states, onward = self.progression()
            exposure, alive = local.sum(axis=1) + strangers.sum(axis=1) + outside, self.X != "F"
            vital = [self["mu_0"] * alive, self["nu"] * alive]
            rates = np.array([onward, exposure, self.testing(), *vital])
            with np.errstate(divide="ignore"):
                times = self.t + self.random.exponential(size=rates.shape) / rates
                times[0] = self.entered + 1 / onward if timed else times[0]
            release = np.where(self.among(*FREE), self.isolated + self["isolation_time"], np.inf)
            times = np.vstack([times, release]).clip(self.t)
            event, node = np.unravel_index(times.argmin(), times.shape)
            self.t = min(times[event, node], until)
            if times[event, node] > until:
                return
            self._apply(event, node, states[node])

    def _apply(self, event, node, onward):
        old = self.X[node]
        new = [onward, "E" if old == "S" else "Q_E", TWINS.get(old), "F", "S", FREE.get(old)][event]
        self.X[node] = new
        if event == 2:
            self.isolated[node] = self.t
        elif event != 5:
            self.entered[node] = self.t
        if (event == 2 and old != "S") or (old, new) == ("I_sym", "H"):
            self.positive[node] = True
        if event == 4:
            self.positive[node] = False

    def population(self):
        return [np.count_nonzero(kind == self.X) for kind in KINDS]
