"""What a key needs in order to have an effect. Each check says what is lacking, or None."""

from collections.abc import Callable

from seird.models.parameters import Stages

DENSITY = "`cell_manager.cell_params.p_susceptible`"

Reason = str | None


def _always_zero(name: str) -> Callable[[Stages], Reason]:
    def reason(stages: Stages) -> Reason:
        if stages.ever(lambda params: getattr(params, name)):
            return None
        return f"has no effect while `{name}` is 0. Raise that"

    return reason


def _no_neighbors(stages: Stages) -> Reason:
    if stages.first.cell_manager.neighborhood.mode == "empty":
        return "has no effect, as nobody has a neighbour. Set `cell_manager.neighborhood.mode`"
    return None


def no_room(stages: Stages) -> Reason:
    """Why nobody can move or be born, if no cell is ever empty."""
    full = stages.first.cell_manager.cell_params.p_susceptible == 1
    if full and not stages.ever(lambda params: params.p_empty or params.p_deceased):
        return f"has no effect, as no cell is ever empty. Lower {DENSITY}"
    return None


def _contacts_all_fail(stages: Stages) -> Reason:
    if not stages.ever(lambda params: params.p_random_immunity < 1):
        return "has no effect while `p_random_immunity` is 1. Lower that"
    return None


def p_transmits(stages: Stages) -> list[float]:
    """The bounds of every range that a `p_transmit` is taken from in the run."""
    values = [*stages.first.cell_manager.cell_params.p_transmit.bounds]
    for params in stages.params:
        if params.p_susceptible:
            values += params.p_transmit.bounds
        if params.transmission_control.enabled:
            values += [entry.p_transmit for entry in params.transmission_control.change_p_transmit]
    return values


def _nobody_transmits(stages: Stages) -> Reason:
    if not any(p_transmits(stages)):
        return "has no effect while `cell_manager.cell_params.p_transmit` is 0. Raise that"
    return None


def contacts_all_infect(stages: Stages) -> Reason:
    """Why a higher `transmissibility` does nothing, if every contact infects already."""
    if min(p_transmits(stages)) == 1 and not stages.ever(
        lambda params: params.p_random_immunity or params.transmissibility < 1
    ):
        return (
            "has no effect above 1, as every contact infects already. "
            "Set `R0`, or lower `cell_manager.cell_params.p_transmit`"
        )
    return None


def _no_fields(stages: Stages) -> Reason:
    return None if stages.first.write_ca_data else "has no effect while `write_ca_data` is false"


def _no_clusters(stages: Stages) -> Reason:
    if "cluster_id" not in stages.first.write_fields:
        return "has no effect without `cluster_id` in `write_fields`. Add that"
    return None


CHECKS_BY_KEY: dict[str, tuple[Callable[[Stages], Reason], ...]] = {
    "transmissibility": (
        _no_neighbors,
        _contacts_all_fail,
        _nobody_transmits,
        contacts_all_infect,
    ),
    "p_random_immunity": (_no_neighbors, _always_zero("transmissibility"), _nobody_transmits),
    "p_recovered": (_always_zero("p_infected"),),
    "p_deceased": (_always_zero("p_infected"),),
    "p_lose_immunity": (_always_zero("p_infected"), _always_zero("p_recovered")),
    "p_susceptible": (no_room,),
    "p_move_randomly": (_no_neighbors, no_room),
    "move_away_from_infected": (_no_neighbors, no_room, _always_zero("p_infected")),
    "write_fields": (_no_fields,),
    "cluster_kinds": (_no_fields, _no_clusters),
}


def no_contact(stages: Stages) -> Reason:
    """Why nobody can be exposed by contact, whatever their neighbours' `p_transmit`."""
    zero = _always_zero("transmissibility")
    return _no_neighbors(stages) or _contacts_all_fail(stages) or zero(stages)
