"""When the next step is due. Nothing steps by itself: a page asks, and gets what is due."""

from collections.abc import Iterator
from time import monotonic

SPEEDS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)  # Steps a second.
_USUAL_SECONDS = 25  # For a whole run.
_MAX_LAG = 0.5
_WORK = (0.02, 0.05)  # The seconds to step for one frame: as long as the page took, within these.


class Pace:
    def __init__(self, num_steps: int) -> None:
        self.speed = min(SPEEDS, key=lambda speed: abs(speed - num_steps / _USUAL_SECONDS))
        self.playing = False
        self._due = self._rested_since = 0.0

    def play(self) -> None:
        self.playing, self._due = True, monotonic()

    def choose(self, speed: int) -> None:
        self.speed, self._due = speed, min(self._due, monotonic() + 1 / speed)

    @property
    def wait(self) -> float:
        return max(self._due - monotonic(), 0)

    def due_steps(self, eager: bool) -> Iterator[None]:
        """A slow page gets several steps in a frame. A slow model just goes more slowly.

        If `eager`, one step may come early, so that a change shows at once.
        """
        now = monotonic()
        self._due = max(self._due, now - _MAX_LAG)
        stop = now + min(max(now - self._rested_since, _WORK[0]), _WORK[1])
        until = now + 1 / self.speed if eager and self._due > now else now
        while self.playing and self._due <= until and monotonic() < stop:
            self._due += 1 / self.speed
            yield
        self._rested_since = monotonic()
