"""A reply as bytes: the length of its JSON, the JSON, and the arrays that it points to."""

import json
from typing import Any

import numpy as np


def encode(reply: dict[str, Any]) -> bytes:
    arrays: list[bytes] = []

    def pointer(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return value.item()
        start = sum(map(len, arrays))
        arrays.append(value.tobytes())
        return {"$array": [value.dtype.name, start, start + value.nbytes]}

    text = json.dumps(reply, default=pointer, allow_nan=False).encode()
    return b"".join([len(text).to_bytes(4, "little"), text, *arrays])
