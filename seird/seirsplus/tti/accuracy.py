"""How likely a test is to miss a node."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.errors import ParameterError, blamed_on, notice
from seird.models.network.engine.states import FREE, I_ASYM, I_PRE, I_SYM, INFECTIOUS, KINDS
from seird.seirsplus.arguments import read_count, read_share
from seird.seirsplus.naming import EXTENDED

# Percent missed, by whole days in the state, as in seirsplus.
_ILL = (19, 16, 16, 17, 19, 22, 26, 29, 34, 38, 43, 48, 52, 57, 62, 66)
_ILL_LONG = (70, 76, 79, 82, 85, 88, 90, 92, 93, 95, 96, 97, 97, 98, 98, 99)
_USUAL = {I_PRE: (25, 25, 22), I_SYM: _ILL + _ILL_LONG, I_ASYM: _ILL + _ILL_LONG}
_INFECTIOUS = [KINDS.index(name) for name in INFECTIOUS]


def false_negative_rates(rate: Any, by_code: Any) -> np.ndarray:
    """(kind, whole days in it). The last day stands for all later ones."""
    if not (isinstance(rate, str) and rate == "temporal"):
        by_kind = {kind: {0: read_share("test_falseneg_rate", rate)} for kind in _INFECTIOUS}
        if by_code is not None:
            notice("`temporal_falseneg_rates` has no effect unless `test_falseneg_rate='temporal'`")
    elif by_code is None:
        by_kind = {
            kind: dict(enumerate(np.divide(_USUAL[FREE[kind]], 100))) for kind in _INFECTIOUS
        }
    else:
        with blamed_on("temporal_falseneg_rates"):
            by_kind = _read_table(by_code)
    table = np.ones((len(KINDS), 1 + max(map(max, by_kind.values()), default=0)))
    for kind in set(by_kind) & set(_INFECTIOUS):
        for day, share in sorted(by_kind[kind].items()):
            table[kind, day:] = share
    return table


def _read_table(by_code: Any) -> dict[int, dict[int, float]]:
    kinds, by_kind = EXTENDED.codes.tolist(), {}
    if not isinstance(by_code, Mapping):
        raise ValueError("needs a dict such as {model.I_sym: {0: 0.2, 1: 0.15}}")
    for code, days in by_code.items():
        if code not in kinds:
            raise ValueError(f"{code!r} is no state. Use `model.I_pre`, `model.I_sym` and so on")
        if not isinstance(days, Mapping) or 0 not in days:
            raise ParameterError(str(code), "needs a dict with a share for each day, from day 0 on")
        by_kind[kinds.index(code)] = {
            read_count(str(code), day): read_share(str(code), share) for day, share in days.items()
        }
    return by_kind
