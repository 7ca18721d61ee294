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
from seird.models.parameters import Stages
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


def why_inert(key: Key, stages: Stages) -> Reason:
    """Say why a key has no effect at any time in the run, or return None if it may have one."""
    name = str(key[0])
    if not stages.ever(lambda params: getattr(params, name, True)):
        return None  # What is switched off is meant to do nothing.
    if name in _CONTROLS or name in _SELECTIONS:
        if not stages.ever(lambda params: getattr(params, name).enabled):
            lacking = f"has no effect without `enabled: true` in `{name}`. Add that"
            return None if key[1:] == ("enabled",) else lacking
        if name in _SELECTIONS:
            return _in_selection(key[1:], getattr(stages.first, name))
        return _in_control(name, key[1:], stages)
    if key[:2] == _START:
        return _at_the_start(key[2:], stages)
    if name in _INSTEAD:
        return _for_newborns(name, key[1:], stages)
    reasons = (check(stages) for check in CHECKS_BY_KEY.get(name, ()))
    return next(filter(None, reasons), None)


def _in_other_mode(key: Key, blocks: list[Transmission]) -> Reason:
    if key[:1] in (("value",), ("uniform",)) and all(block.mode != key[0] for block in blocks):
        return f"has no effect under `mode: {blocks[0].mode}`. Set `mode: {key[0]}`"
    return None


def _at_the_start(key: Key, stages: Stages) -> Reason:
    start = stages.first.cell_manager.cell_params
    for_agents = key == ("p_immune",) or (
        key[:1] == ("p_transmit",) and not stages.first.infection_source.enabled
    )
    if for_agents and not start.p_susceptible:
        return "has no effect, as the grid starts empty. Newborns take the top-level key"
    if key[:1] == ("p_transmit",):
        return _in_other_mode(key[1:], [start.p_transmit]) or no_contact(stages)
    return None


def _no_births(name: str, stages: Stages) -> Reason:
    if stages.ever(lambda params: params.p_susceptible):
        return no_room(stages)
    return f"has no effect while `p_susceptible` is 0, as it is for newborns. {_INSTEAD[name]}"


def _for_newborns(name: str, key: Key, stages: Stages) -> Reason:
    values = [getattr(params, name) for params in stages.params]
    at_start = getattr(stages.first.cell_manager.cell_params, name)
    # Who gives newborns the same as everybody has not mistaken the one key for the other.
    if any(value != at_start for value in values) and (reason := _no_births(name, stages)):
        return reason
    if name == "p_transmit":
        return _in_other_mode(key, values) or no_contact(stages)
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


def _enabled(name: str, stages: Stages) -> list[Any]:
    return [block for params in stages.params if (block := getattr(params, name)).enabled]


def _in_control(name: str, key: Key, stages: Stages) -> Reason:
    changes, number = _CONTROLS[name]
    blocks = _enabled(name, stages)
    has_changes = any(getattr(block, changes) for block in blocks)
    if number is None:
        return no_contact(stages) if has_changes else f"has no effect while `{changes}` is empty"
    if key == ("change_p_immune",):
        return _no_births("p_immune", stages)
    has_times = any(block.at_times for block in blocks)
    has_number = any(getattr(block, number) for block in blocks)
    idle = key == ("enabled",) and not has_changes
    if not has_times and (idle or (key == (number,) and has_number)):
        return "has no effect while `at_times` is empty. List the times there"
    if not has_number and (idle or (key == ("at_times",) and has_times)):
        return f"has no effect while `{number}` is 0. Raise that"
    return None


def find_surprises(stages: Stages) -> Iterator[tuple[Key, str]]:
    """Yield a key and a warning for each thing that will not go as the user may expect."""
    yield from _no_epidemic(stages)
    yield from _late_times(stages)
    for block in _enabled("transmission_control", stages)[:1]:
        for index, entry in enumerate(block.change_p_transmit):
            if entry.cell_kind in _NEVER_CONTAGIOUS:
                yield (
                    ("transmission_control", "change_p_transmit", index, "cell_kind"),
                    f"A cell that is `{entry.cell_kind}` infects nobody, so its `p_transmit` "
                    "has no effect. Choose another kind.",
                )
    lowest = min(p_transmits(stages))
    beyond = stages.ever(lambda params: lowest * thresholds_of(params).contact > 1 + 1e-9)
    if beyond and not contacts_all_infect(stages):
        yield (
            ("transmissibility",),
            "`transmissibility` takes a contact's chance beyond 1, where it stops. "
            "Transmission rises less than that factor says.",
        )


def _no_epidemic(stages: Stages) -> Iterator[tuple[Key, str]]:
    def exposes(params: GridParameters) -> bool:
        control = params.exposure_control
        times = control.at_times if control.num_additional_exposures else []
        times = [*times, *(time for time, value in control.change_p_exposed if value)]
        return params.p_exposed > 0 or (
            control.enabled and any(t < stages.num_steps for t in times)
        )

    start = stages.first.cell_manager.cell_params
    births = stages.ever(lambda params: params.p_susceptible)
    source = stages.first.infection_source.enabled and not no_contact(stages)
    if not (start.p_susceptible or births):
        yield (
            (*_START, "p_susceptible"),
            f"The grid starts empty, and nobody is born. Raise {DENSITY}.",
        )
    elif start.p_immune == 1 and not births and not stages.ever(_exposes_the_immune):
        yield (
            (*_START, "p_immune"),
            "Everybody starts immune for life, and nobody is born, so nobody is ever infected.",
        )
    elif not (stages.exposes or source or stages.ever(exposes)):
        yield (
            ("p_exposed",),
            "Nobody starts infected, and nothing brings a case in. Raise `p_exposed`, "
            "or add an intervention such as `{at: 0, expose: 5}`.",
        )


def _exposes_the_immune(params: GridParameters) -> bool:
    return params.rules == "utopia" and params.exposure_control.enabled


def _late_times(stages: Stages) -> Iterator[tuple[Key, str]]:
    for name, (changes, number) in _CONTROLS.items():
        blocks = _enabled(name, stages)
        entries = [entry for block in blocks for entry in getattr(block, changes)]
        times = {changes: [entry[0] if number else entry.time for entry in entries]}
        if number:
            acting = [block for block in blocks if getattr(block, number)]
            times["at_times"] = [time for block in acting for time in block.at_times]
        for key, listed in times.items():
            if late := sorted({time for time in listed if time >= stages.num_steps}):
                text = ", ".join(map(str, late[:5])) + (", …" if len(late) > 5 else "")
                yield (name, key), f"Control times past the end of the run have no effect: {text}."
