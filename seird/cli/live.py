"""The command `seird live`. It imports its work late, so that `--help` answers at once."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from socket import socket

    from seird.viewer.session import Session


@click.command()
@click.argument("cfg", type=click.Path(path_type=Path), required=False)
@click.option("--model", metavar="NAME", help="As for `seird run`.")
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Set a key.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port on this machine [default: 0, a free one].",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def live(
    cfg: Path | None, model: str | None, overrides: tuple[str, ...], port: int, no_browser: bool
) -> None:
    """Watch a config in the browser, and turn its knobs."""
    import asyncio

    from seird.cli.terminal import say
    from seird.plan.request import flag, read_setting
    from seird.viewer.server import listen
    from seird.viewer.session import Session

    sockets = listen(port)
    try:
        session = Session(cfg, [flag("--model", "model", model), *map(read_setting, overrides)])
        asyncio.run(_serve_until_interrupted(session, sockets, not no_browser))
    finally:
        for each in sockets:
            each.close()
    say("The live view has ended.")


async def _serve_until_interrupted(session: "Session", sockets: "list[socket]", show: bool) -> None:
    import asyncio
    import signal
    import threading
    import webbrowser

    from seird.cli.terminal import leaving_at_once, say
    from seird.viewer.server import serving

    loop, ended = asyncio.get_running_loop(), asyncio.Event()
    with leaving_at_once("Interrupted."):
        impatient = signal.getsignal(signal.SIGINT)

        def end(number: int, _frame: object) -> None:
            signal.signal(number, impatient)  # A second Ctrl-C does not wait for a long step.
            loop.call_soon_threadsafe(ended.set)

        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, end)
        async with serving(session, sockets) as address:
            print(address, flush=True)
            say("The live view is at this address. Ctrl-C ends it.")
            if show:  # Opening may not return before the browser closes.
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            await ended.wait()
