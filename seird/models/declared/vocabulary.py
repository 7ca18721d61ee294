"""The counters of a declaration, and which of them and of its compartments mean what."""

import functools

from seird.disease.declaration import Declaration, reachable
from seird.models.people import Outcomes, Vocabulary


@functools.lru_cache(64)
def name_counters(declaration: Declaration) -> Vocabulary:
    """Transitions between the same two compartments share a counter."""
    dead, hospital = declaration.dead, declaration.hospital
    pairs = labels = declaration.labels

    def entering(group: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(
            labels[start, end] for start, end in pairs if end in group and start not in group
        )

    caught = {
        (arrow.source, arrow.target) for arrow in (*declaration.infections, *declaration.escapes)
    }
    imported = {
        (source, target)
        for source, target in pairs.keys() - caught
        if source in declaration.susceptible and target in declaration.carriers
    }
    outcomes = Outcomes(
        prevalence=declaration.contagious,
        infections=tuple(labels[pair] for pair in pairs if pair in caught | imported),
        imported=tuple(labels[pair] for pair in pairs if pair in imported),
        deaths=entering(dead),
        living=tuple(name for name in declaration.compartments if name not in dead),
        infected=_find_infected(declaration),
        hospital=hospital,
        admissions=entering(hospital),
        absorbing=declaration.in_order({end for _, end in pairs} - {start for start, _ in pairs}),
        peaks={"peak_hospital": hospital} if hospital else {},
    )
    return Vocabulary(declaration.compartments, tuple(labels.values()), outcomes)


def _find_infected(declaration: Declaration) -> tuple[str, ...]:
    """The carriers, and those after them who may yet be admitted, or die as the healthy do not."""
    links = declaration.progressions
    of_the_ill = [link for link in links if link[0] not in declaration.susceptible]
    of_anybody = {target for source, target in links if source in declaration.susceptible}
    fates = {*declaration.dead, *declaration.hospital} - of_anybody
    at_risk = reachable(fates, [(target, source) for source, target in of_the_ill])
    ill = (reachable(declaration.carriers, of_the_ill) & at_risk) - {*declaration.dead}
    return declaration.in_order({*declaration.carriers, *ill})
