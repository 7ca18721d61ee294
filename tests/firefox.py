"""A stock Firefox, driven by the W3C's WebDriver BiDi.

Playwright needs a Firefox of its own making, and Debian has no geckodriver for Selenium.
"""

import asyncio
import contextlib
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from tornado.websocket import websocket_connect

from tests.support import wait_for

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
needs_firefox = pytest.mark.skipif(not FIREFOX, reason="there is no Firefox on the PATH")

ENTER = "\ue007"
_PATIENCE = 120  # Seconds for one command.


class Tab:
    """The tab that Firefox starts with."""

    def __init__(self, address, runner):
        async def connect():
            return await websocket_connect(f"{address}/session")

        self._runner, self._socket = runner, runner.run(connect())
        self._ask("session.new", capabilities={})
        self._context = self._ask("browsingContext.getTree")["contexts"][0]["context"]

    def _ask(self, method, **params):
        """The result of a command. As it subscribes to no event, the next message is that."""

        command = json.dumps({"id": 0, "method": method, "params": params})

        async def exchange():
            await self._socket.write_message(command)
            return await asyncio.wait_for(self._socket.read_message(), _PATIENCE)

        reply = json.loads(self._runner.run(exchange()))
        assert reply["type"] == "success", reply
        return reply["result"]

    def goto(self, url):
        self._ask("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def evaluate(self, expression):
        """The value of some JavaScript, which may be a promise, as far as JSON holds it."""
        outcome = self._ask(
            "script.evaluate",
            expression=f"Promise.resolve({expression}).then((it) => JSON.stringify(it ?? null))",
            target={"context": self._context},
            awaitPromise=True,
        )
        assert outcome["type"] == "success", outcome["exceptionDetails"]["text"]
        return json.loads(outcome["result"]["value"])

    def type(self, keys):
        """Strike each key, as on a keyboard."""
        strokes = [{"type": way, "value": key} for key in keys for way in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        self._ask("input.performActions", context=self._context, actions=[keyboard])

    def close(self):
        self._ask("browser.close")
        self._socket.close()


@contextlib.contextmanager
def firefox():
    """Gives the tab of a headless Firefox with a new profile, which listens on a free port."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        log = Path(home, "log")
        command = [FIREFOX, "--headless", "--profile", home, "--remote-debugging-port=0"]
        with log.open("w") as file:
            environment = os.environ | {"HOME": home}
            process = subprocess.Popen(command, stdout=file, stderr=file, env=environment)

        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r"BiDi listening on (ws://\S+)\n", log.read_text())

        try:
            wait_for(address)
            with asyncio.Runner() as runner, contextlib.closing(Tab(address()[1], runner)) as tab:
                yield tab
        finally:
            process.kill()
            process.wait()
