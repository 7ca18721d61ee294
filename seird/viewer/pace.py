"""When the next step is due. Nothing steps by itself: a page asks, and gets what is due."""

from collections.abc import Iterator
from time import monotonic

SPEEDS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)  # Steps a second.
_USUAL_SECONDS = 25  # For a whole run.
_MAX_LAG = 0.5
_WORK = (0.02, 0.05)  # The seconds to step for one frame: as long as the page took, within these.


class Pace:
    """The clock of a run that is playing, at a speed in steps per second."""

    def __init__(self, num_steps: int) -> None:
        self.speed = min(SPEEDS, key=lambda speed: abs(speed - num_steps / _USUAL_SECONDS))
        self.playing = False
        self._due = self._rested_since = 0.0

    def play(self) -> None:
        """Start the clock, with a step due at once."""
        self.playing, self._due = True, monotonic()

    def choose(self, speed: int) -> None:
        """Change the speed."""
        self.speed, self._due = speed, min(self._due, monotonic() + 1 / speed)

    @property
    def wait(self) -> float:
        """The seconds until the next step is due."""
        return max(self._due - monotonic(), 0)

    def due_steps(self, eager: bool) -> Iterator[None]:
        """Yield once for each step that is due, for as long as one frame may take.

        So a slow page gets several steps in a frame, and a slow model just goes more slowly. If
        `eager`, one step may come early, so that a change shows at once.
        """
        now = monotonic()
        self._due = max(self._due, now - _MAX_LAG)
        stop = now + min(max(now - self._rested_since, _WORK[0]), _WORK[1])
        until = now + 1 / self.speed if eager and self._due > now else now
        while self.playing and self._due <= until and monotonic() < stop:
            self._due += 1 / self.speed
            yield
        self._rested_since = monotonic()
