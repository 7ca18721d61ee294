"""Notices: which keys can do nothing in a run, and what will not go as the user may expect."""

from collections.abc import Iterator
from typing import Any

from seird.errors import Key
from seird.models.grid.parameters import GridParameters, Transmission
from seird.models.grid.preconditions import (
    CHECKS_BY_KEY,
    DENSITY,
    Reason,
    contacts_all_infect,
    no_contact,
    no_room,
    p_transmits,
)
from seird.models.grid.setup.thresholds import thresholds_of
from seird.models.parameters import Regimes
from seird.space import Selection

_START = ("cell_manager", "cell_params")
_SELECTIONS = ("inert_cells", "infection_source")
# Each control's list of changes, and its number of agents at each of `at_times`.
_CONTROLS = {
    "exposure_control": ("change_p_exposed", "num_additional_exposures"),
    "immunity_control": ("change_p_immune", "num_additional_immunities"),
    "transmission_control": ("change_p_transmit", None),
}
_NEVER_CONTAGIOUS = ("empty", "deceased", "inert")
_INSTEAD = {
    "p_immune": "For those who are there from the start, set `cell_manager.cell_params.p_immune`, "
    "or `vaccinate` in an intervention",
    "p_transmit": "For everybody, set `transmissibility`, `p_random_immunity`, "
    "or `cell_manager.cell_params.p_transmit`",
}


def why_inert(key: Key, regimes: Regimes) -> Reason:
    """Say why a key has no effect at any time in the run, or return None if it may have one."""
    name = str(key[0])
    if not regimes.ever(lambda params: getattr(params, name, True)):
        return None  # What is switched off is meant to do nothing.
    if name in _CONTROLS or name in _SELECTIONS:
        if not regimes.ever(lambda params: getattr(params, name).enabled):
            lacking = f"has no effect without `enabled: true` in `{name}`. Add that"
            return None if key[1:] == ("enabled",) else lacking
        if name in _SELECTIONS:
            return _in_selection(key[1:], getattr(regimes.first, name))
        return _in_control(name, key[1:], regimes)
    if key[:2] == _START:
        return _at_the_start(key[2:], regimes)
    if name in _INSTEAD:
        return _for_newborns(name, key[1:], regimes)
    reasons = (check(regimes) for check in CHECKS_BY_KEY.get(name, ()))
    return next(filter(None, reasons), None)


def _in_other_mode(key: Key, blocks: list[Transmission]) -> Reason:
    if key[:1] in (("value",), ("uniform",)) and all(block.mode != key[0] for block in blocks):
        return f"has no effect under `mode: {blocks[0].mode}`. Set `mode: {key[0]}`"
    return None


def _at_the_start(key: Key, regimes: Regimes) -> Reason:
    start = regimes.first.cell_manager.cell_params
    for_agents = key == ("p_immune",) or (
        key[:1] == ("p_transmit",) and not regimes.first.infection_source.enabled
    )
    if for_agents and not start.p_susceptible:
        return "has no effect, as the grid starts empty. Newborns take the top-level key"
    if key[:1] == ("p_transmit",):
        return _in_other_mode(key[1:], [start.p_transmit]) or no_contact(regimes)
    return None


def _no_births(name: str, regimes: Regimes) -> Reason:
    if regimes.ever(lambda params: params.p_susceptible):
        return no_room(regimes)
    return f"has no effect while `p_susceptible` is 0, as it is for newborns. {_INSTEAD[name]}"


def _for_newborns(name: str, key: Key, regimes: Regimes) -> Reason:
    values = [getattr(params, name) for params in regimes.params]
    at_start = getattr(regimes.first.cell_manager.cell_params, name)
    # Who gives newborns the same as everybody has not mistaken the one key for the other.
    if any(value != at_start for value in values) and (reason := _no_births(name, regimes)):
        return reason
    if name == "p_transmit":
        return _in_other_mode(key, values) or no_contact(regimes)
    return None


def _in_selection(key: Key, block: Selection) -> Reason:
    name = key[0] if key else "mode"
    if name in ("enabled", "mode"):
        return None
    if name not in block.keys_of_mode:
        return f"has no effect under `mode: {block.mode}`. Set the mode that it belongs to"
    needed = {"p_attach": ["p_seed", "num_passes"], "num_passes": ["p_seed", "p_attach"]}
    value = getattr(block, str(name))
    if len(key) == 2 and value.horizontal != value.vertical:
        needed[str(name)] = [f"num_{key[1]}"]
    for other in needed.get(str(name), []):
        if value and not getattr(block, other):
            return f"has no effect while `{other}` is 0. Raise that"
    return None


def _enabled(name: str, regimes: Regimes) -> list[Any]:
    return [block for params in regimes.params if (block := getattr(params, name)).enabled]


def _in_control(name: str, key: Key, regimes: Regimes) -> Reason:
    changes, number = _CONTROLS[name]
    blocks = _enabled(name, regimes)
    has_changes = any(getattr(block, changes) for block in blocks)
    if number is None:
        return no_contact(regimes) if has_changes else f"has no effect while `{changes}` is empty"
    if key == ("change_p_immune",):
        return _no_births("p_immune", regimes)
    has_times = any(block.at_times for block in blocks)
    has_number = any(getattr(block, number) for block in blocks)
    idle = key == ("enabled",) and not has_changes
    if not has_times and (idle or (key == (number,) and has_number)):
        return "has no effect while `at_times` is empty. List the times there"
    if not has_number and (idle or (key == ("at_times",) and has_times)):
        return f"has no effect while `{number}` is 0. Raise that"
    return None


def find_surprises(regimes: Regimes) -> Iterator[tuple[Key, str]]:
    """Yield a key and a warning for each thing that will not go as the user may expect."""
    yield from _no_epidemic(regimes)
    yield from _late_times(regimes)
    for block in _enabled("transmission_control", regimes)[:1]:
        for index, entry in enumerate(block.change_p_transmit):
            if entry.cell_kind in _NEVER_CONTAGIOUS:
                yield (
                    ("transmission_control", "change_p_transmit", index, "cell_kind"),
                    f"A cell that is `{entry.cell_kind}` infects nobody, so its `p_transmit` "
                    "has no effect. Choose another kind.",
                )
    lowest = min(p_transmits(regimes))
    beyond = regimes.ever(lambda params: lowest * thresholds_of(params).contact > 1 + 1e-9)
    if beyond and not contacts_all_infect(regimes):
        yield (
            ("transmissibility",),
            "`transmissibility` takes a contact's chance beyond 1, where it stops. "
            "Transmission rises less than that factor says.",
        )


def _no_epidemic(regimes: Regimes) -> Iterator[tuple[Key, str]]:
    def exposes(params: GridParameters) -> bool:
        control = params.exposure_control
        times = control.at_times if control.num_additional_exposures else []
        times = [*times, *(time for time, value in control.change_p_exposed if value)]
        return params.p_exposed > 0 or (
            control.enabled and any(t < regimes.num_steps for t in times)
        )

    start = regimes.first.cell_manager.cell_params
    births = regimes.ever(lambda params: params.p_susceptible)
    source = regimes.first.infection_source.enabled and not no_contact(regimes)
    if not (start.p_susceptible or births):
        yield (
            (*_START, "p_susceptible"),
            f"The grid starts empty, and nobody is born. Raise {DENSITY}.",
        )
    elif start.p_immune == 1 and not births and not regimes.ever(_exposes_the_immune):
        yield (
            (*_START, "p_immune"),
            "Everybody starts immune for life, and nobody is born, so nobody is ever infected.",
        )
    elif not (regimes.exposes or source or regimes.ever(exposes)):
        yield (
            ("p_exposed",),
            "Nobody starts infected, and nothing brings a case in. Raise `p_exposed`, "
            "or add an intervention such as `{at: 0, expose: 5}`.",
        )


def _exposes_the_immune(params: GridParameters) -> bool:
    return params.rules == "utopia" and params.exposure_control.enabled


def _late_times(regimes: Regimes) -> Iterator[tuple[Key, str]]:
    for name, (changes, number) in _CONTROLS.items():
        blocks = _enabled(name, regimes)
        entries = [entry for block in blocks for entry in getattr(block, changes)]
        times = {changes: [entry[0] if number else entry.time for entry in entries]}
        if number:
            acting = [block for block in blocks if getattr(block, number)]
            times["at_times"] = [time for block in acting for time in block.at_times]
        for key, listed in times.items():
            if late := sorted({time for time in listed if time >= regimes.num_steps}):
                text = ", ".join(map(str, late[:5])) + (", …" if len(late) > 5 else "")
                yield (name, key), f"Control times past the end of the run have no effect: {text}."
