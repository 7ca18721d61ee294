"""A reply as bytes: the length of its JSON, the JSON, and the arrays that it points to."""

import json
from typing import Any

import numpy as np


def _in_half_bytes(values: np.ndarray) -> np.ndarray:
    """Pack values below 16 in pairs: the first half in the lower bits, the second in the upper."""
    lower, upper = np.array_split(values.ravel(), 2)
    packed = lower.copy()
    packed[: len(upper)] |= upper * np.uint8(16)
    return packed


def encode(reply: dict[str, Any]) -> bytes:
    """A reply as bytes. Each numpy array in it becomes a pointer into the binary part."""
    arrays: list[bytes] = []

    def pointer(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return value.item()
        start, is_small = sum(map(len, arrays)), value.dtype == np.uint8 and (value < 16).all()
        arrays.append((_in_half_bytes(value) if is_small else value).tobytes())
        return {"$array": ["uint4" if is_small else value.dtype.name, start, value.size]}

    text = json.dumps(reply, default=pointer, allow_nan=False).encode()
    return b"".join([len(text).to_bytes(4, "little"), text, *arrays])
