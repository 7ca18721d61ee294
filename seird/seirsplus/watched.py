"""Arrays that note writes to themselves, so that finding what a script changed takes no scan."""

import functools
from typing import Any

import numpy as np

_WRITING_FUNCTIONS = (np.copyto, np.put, np.putmask, np.place, np.put_along_axis, np.fill_diagonal)


class Watch:
    """An array that a script may write to, beside a copy of what the simulation knows of it."""

    def __init__(self, name: str, values: np.ndarray, inbox: set[str]) -> None:
        self._name, self._inbox = name, inbox  # The inbox gets the name at each write.
        self.shape = values.shape
        self.shown, self.known = values.flatten(), values.flatten()
        self._noted: list[np.ndarray] = []

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "array"}

    @functools.cached_property
    def array(self) -> "WatchedArray":
        """The array that the script gets."""
        array = self.shown.reshape(self.shape).view(WatchedArray)
        array._watch = self
        return array

    @functools.cached_property
    def _places(self) -> np.ndarray:
        return np.arange(len(self.shown))

    def note(self, view: np.ndarray, key: Any = ...) -> None:
        """Note a write to `view[key]`, where the view is of this array or of a copy."""
        if view is self.array:
            places = self._places.reshape(self.shape)
        elif np.may_share_memory(view, self.shown):
            size, scale = self.shown.itemsize, self._places.itemsize
            offset = (view.ctypes.data - self.shown.ctypes.data) // size * scale
            strides = [stride // size * scale for stride in view.strides]
            places = np.ndarray(view.shape, self._places.dtype, self._places, offset, strides)
        else:
            return
        self._noted.append(places[key].ravel())
        self._inbox.add(self._name)

    def written(self, thorough: bool) -> np.ndarray:
        """The flat positions with noted writes and, if `thorough`, all others that differ."""
        found = (
            [*self._noted, np.flatnonzero(self.shown != self.known)] if thorough else self._noted
        )
        if len(found) == 1 and len(found[0]) < 2:
            return found[0]
        return np.unique(np.concatenate(found)) if found else np.empty(0, int)

    def accept(self, places: Any = ...) -> None:
        """Note that the simulation has taken up all writes, which are at these places."""
        self.known[places] = self.shown[places]
        self._noted = []
        self._inbox.discard(self._name)

    def renew(self) -> None:
        """Leave the array to whoever holds it, as an assignment does, and go on with a copy."""
        self.shown = self.shown.copy()
        vars(self).pop("array", None)

    def show(self, values: Any, places: Any = ...) -> None:
        """Put in values from the simulation, which count as no writes."""
        self.shown[places] = self.known[places] = values


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, WatchedArray) else value


def _noting(method: Any) -> Any:
    def write(self: "WatchedArray", *args: Any, **kwargs: Any) -> Any:
        self._note()
        return method(self, *args, **kwargs)

    return write


class WatchedArray(np.ndarray):
    """An array that notes writes, also to its views. What is computed from it is a plain array."""

    _watch: Watch | None

    def __array_finalize__(self, source: Any) -> None:
        self._watch = None if self.base is None else getattr(source, "_watch", None)

    def _note(self, key: Any = ...) -> None:
        if self._watch:
            self._watch.note(self, key)

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, value)
        self._note(key)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **kwargs: Any) -> Any:
        outputs = kwargs.get("out", ())
        plain = {name: _plain(value) for name, value in kwargs.items()}
        if outputs:
            plain["out"] = tuple(map(_plain, outputs))
        result = getattr(ufunc, method)(*map(_plain, inputs), **plain)
        for target in inputs[:1] if method == "at" else outputs:
            if isinstance(target, WatchedArray):
                target._note(inputs[1] if method == "at" else ...)
        return outputs[0] if len(outputs) == 1 else result

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function in _WRITING_FUNCTIONS and args and isinstance(args[0], WatchedArray):
            args[0]._note()
        return super().__array_function__(function, types, args, kwargs)

    fill, put, sort = map(_noting, (np.ndarray.fill, np.ndarray.put, np.ndarray.sort))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _plain(self).__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return repr(_plain(self))
