"""What a key needs in order to have an effect. Each check says what is lacking, or None."""

from collections.abc import Callable

from seird.models.parameters import Regimes

DENSITY = "`cell_manager.cell_params.p_susceptible`"

Reason = str | None


def _always_zero(name: str) -> Callable[[Regimes], Reason]:
    def reason(regimes: Regimes) -> Reason:
        if regimes.ever(lambda params: getattr(params, name)):
            return None
        return f"has no effect while `{name}` is 0. Raise that"

    return reason


def _no_neighbors(regimes: Regimes) -> Reason:
    if regimes.first.cell_manager.neighborhood.mode == "empty":
        return "has no effect, as nobody has a neighbour. Set `cell_manager.neighborhood.mode`"
    return None


def no_room(regimes: Regimes) -> Reason:
    """Why nobody can move or be born, if no cell is ever empty."""
    full = regimes.first.cell_manager.cell_params.p_susceptible == 1
    if full and not regimes.ever(lambda params: params.p_empty or params.p_deceased):
        return f"has no effect, as no cell is ever empty. Lower {DENSITY}"
    return None


def _contacts_all_fail(regimes: Regimes) -> Reason:
    if not regimes.ever(lambda params: params.p_random_immunity < 1):
        return "has no effect while `p_random_immunity` is 1. Lower that"
    return None


def p_transmits(regimes: Regimes) -> list[float]:
    """The bounds of every range that a `p_transmit` is taken from in the run."""
    values = [*regimes.first.cell_manager.cell_params.p_transmit.bounds]
    for params in regimes.params:
        if params.p_susceptible:
            values += params.p_transmit.bounds
        if params.transmission_control.enabled:
            values += [entry.p_transmit for entry in params.transmission_control.change_p_transmit]
    return values


def _nobody_transmits(regimes: Regimes) -> Reason:
    if not any(p_transmits(regimes)):
        return "has no effect while `cell_manager.cell_params.p_transmit` is 0. Raise that"
    return None


def contacts_all_infect(regimes: Regimes) -> Reason:
    """Why a higher `transmissibility` does nothing, if every contact infects already."""
    if min(p_transmits(regimes)) == 1 and not regimes.ever(
        lambda params: params.p_random_immunity or params.transmissibility < 1
    ):
        return (
            "has no effect above 1, as every contact infects already. "
            "Set `R0`, or lower `cell_manager.cell_params.p_transmit`"
        )
    return None


def _no_fields(regimes: Regimes) -> Reason:
    return None if regimes.first.write_ca_data else "has no effect while `write_ca_data` is false"


def _no_clusters(regimes: Regimes) -> Reason:
    if "cluster_id" not in regimes.first.write_fields:
        return "has no effect without `cluster_id` in `write_fields`. Add that"
    return None


CHECKS_BY_KEY: dict[str, tuple[Callable[[Regimes], Reason], ...]] = {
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


def no_contact(regimes: Regimes) -> Reason:
    """Why nobody can be exposed by contact, whatever their neighbours' `p_transmit`."""
    zero = _always_zero("transmissibility")
    return _no_neighbors(regimes) or _contacts_all_fail(regimes) or zero(regimes)
