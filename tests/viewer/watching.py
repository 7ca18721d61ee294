"""Ways to watch a session: by its orders alone, or through a server of the test's own."""

import asyncio
import contextlib
import json
import shutil
import threading
import warnings
from concurrent.futures import Future

import numpy as np

import seird
from seird.viewer.server import listen, serving
from seird.viewer.session import Session
from tests.support import DATA

CHROMIUM_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
BLIGHT, RUMOUR = (f"{DATA / 'spreading.py'}:{name}" for name in ("Blight", "Rumour"))
AGES = {
    "ages": {0: 3000, 20: 5000, 65: 2000},
    "contacts": {
        "home": [[1, 1, 0.2], [0.6, 1, 0.2], [0.3, 0.5, 1]],
        "school": [[2, 0, 0], [0, 0, 0], [0, 0, 0]],
    },
}
CONFIGS = {
    "grid": {"p_exposed": 0.02, "cell_manager": {"grid": {"resolution": 24}}},
    "network": {"model": "ExtSEIRS", "G": {"n": 200, "m": 3}, "initE": 20, "store_Xseries": True},
    "cities": {"model": "CitySIR", "Ns": [900, 400, 500], "Is": 40, "transmission": "poisson"},
    "compartments": {"model": "Compartments", "initial": {"I": 200}, **AGES},
    "own grid": {"model": BLIGHT, "cell_manager": {"grid": {"resolution": 16}}},
    "own graph": {"model": RUMOUR, "G": {"generator": "watts_strogatz", "n": 99, "k": 4, "p": 0.1}},
}
CONFIGS = {name: config | {"num_steps": 30} for name, config in CONFIGS.items()}
TOWN = {"model": "ExtSEIRS", "num_steps": 30, "initE": 20, "testing": {"symptomatic": 0.5}}
TOWN["G"] = {"generator": "town", "n": 400, "ages": {0: 100, 20: 220, 65: 80}}
TOWN["G"]["contacts"] = AGES["contacts"] | {"community": [[2]]}
STRATIFIED = {
    "model": "Compartments",
    "num_steps": 30,
    "regions": {"North": 3000, "<b>South": 5000, "Isle": 400},
    "commuting": [["North", "<b>South", 30]],
    "ages": {0: 0.8, 65: 0.2},
    "variants": {
        "old": {"parameters": {"latent": {"by_region": {"Isle": 1, "default": 3}}}},
        "B.1": {"escape": {"old": 0.5}, "parameters": {"latent": {"by_age": {0: 2, 65: 4}}}},
    },
    "traits": {"vaccine": ["none", "one", "two"]},
    "initial": {"I": {"by_region": {"North": 200}}},
    "transmissibility": {"by_region": {"Isle": 2, "default": 1}},
    "parameters": {"beta": {"by_vaccine": {"none": {"by_age": {0: 0.5, 65: 0.3}}, "default": 0.1}}},
    "interventions": {
        "arrival": {"at": 0, "expose": {"people": 5, "variant": "B.1"}},
        "doses": {
            "at": 0,
            "in": "North",
            "vaccinate": {"per_step": 100, "from": "none", "to": "one", "stock": 250},
        },
        "brake": {
            "in": "each",
            "when": {"indicator": "prevalence", "above": "2%"},
            "scale": {"transmissibility": 0.5, "commuting": {"time_away": 0.2}},
        },
    },
}
# Text for the field of `p_deceased`, what the field then shows, and a part of any refusal.
TYPED = [
    ("0.5%", "0.005", ""),
    ("1/2", "0.5", ""),
    ("0,25", "0.5", "has a decimal comma: write 0.25"),
    ("sr", "0.5", "needs a number"),  # These letters are shortcuts elsewhere.
    ("1e-2", "0.01", ""),
]


def decode(data):
    body = 4 + int.from_bytes(data[:4], "little")

    def array(block):
        if "$array" not in block:
            return block
        dtype, start, size = block["$array"]
        if dtype != "uint4":
            return np.frombuffer(data, dtype, size, body + start)
        packed = np.frombuffer(data, np.uint8, (size + 1) // 2, body + start)
        return np.concatenate([packed % 16, packed // 16])[:size]

    return json.loads(data[4:body], object_hook=array)


def session_of(config):
    with warnings.catch_warnings(action="ignore", category=seird.Notice):
        return Session(config)


def run_quietly(config):
    with warnings.catch_warnings(action="ignore", category=seird.Notice):
        return seird.run(config, workers=1)


class Hand:
    """Gives orders as a page does."""

    def __init__(self, config):
        self.session = session_of(config)
        self.scene = self.tries("look")["scene"]
        self.knobs = {knob["name"]: knob for knob in self.scene["knobs"]}

    def tries(self, do, value=None, key=None):
        reply = decode(self.session.answer({"do": do, "key": key, "value": value}))
        self.state = reply["state"]
        return reply

    def does(self, *order):
        reply = self.tries(*order)
        assert "refusal" not in reply, reply["refusal"]
        return reply

    def turn(self, key, value):
        self.does("turn", value, key)

    def step(self, steps=1):
        for _ in range(steps):
            self.does("step")

    @property
    def curves(self):
        """By run, time and kind: first the steered run, then the untouched one."""
        return self.state["curves"].reshape(-1, 2, len(self.scene["kinds"])).swapaxes(0, 1)


@contextlib.contextmanager
def served(session):
    """Gives the address of a server in a thread."""
    started = Future()

    async def serve():
        ended, loop = asyncio.Event(), asyncio.get_running_loop()
        async with serving(session, listen(0)) as address:
            started.set_result((address, lambda: loop.call_soon_threadsafe(ended.set)))
            await ended.wait()

    thread = threading.Thread(target=asyncio.run, args=[serve()], daemon=True)
    thread.start()
    address, end = started.result(60)
    try:
        yield address
    finally:
        end()
        thread.join(60)


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()
