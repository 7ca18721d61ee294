"""A worker process, which reads bundles of jobs from standard input and writes messages.

A message is a number of steps made, the word "compiling", or the `Done`s of a bundle.
"""

import gc
import os
import pickle
import queue
import sys
import threading
import warnings
from typing import IO, TYPE_CHECKING, Any

from seird.errors import Notice
from seird.streams import guard_streams

if TYPE_CHECKING:
    from seird.runner.executors.local import Bundle


def _receive(source: IO[bytes], bundles: "queue.SimpleQueue[Bundle]") -> None:
    try:
        while True:
            bundles.put(pickle.load(source))
    finally:
        os._exit(0)  # The parent is gone, and another may be about to resume its run.


def serve(threads: int) -> None:
    """Run jobs, each on that many threads, until the parent is gone."""
    guard_streams()
    gc.disable()  # Importing makes many objects, and no garbage.
    import seird.runner.recording  # noqa: F401 (now, and not when the first job waits)
    from seird.kernels.cache import compile_listeners
    from seird.runner.executors.here import run_all

    source, channel = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, importing numpy or SciPy hangs while a thread reads standard input itself.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What a user's model prints must not reach the channel.
    warnings.simplefilter("ignore", Notice)  # The parent gave them when it checked the config.

    def send(*messages: Any) -> None:
        try:
            for message in messages:
                pickle.dump(message, channel)
            channel.flush()
        except OSError:
            os._exit(0)

    bundles: queue.SimpleQueue[Bundle] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(source, bundles), daemon=True).start()
    compile_listeners.append(lambda: send("compiling"))
    gc.freeze()  # Or the collector would search all that was imported, again and again.
    gc.enable()
    while True:
        bundle, steps = bundles.get(), list[int]()
        progress = steps.append if bundle[1:] else send
        ended = list(run_all(bundle, len(bundle), threads, progress))
        send(sum(steps), [done._replace(cause=None) for done in ended])


if __name__ == "__main__":
    serve(int(sys.argv[1]))
