"""Make docs/pictures/live.png again. It needs `chromium` on the PATH."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

PICTURE = Path(__file__).parent / "pictures" / "live.png"
SETTINGS = (
    "title=A few first cases",
    "num_steps=60",
    "cell_manager.grid.resolution=96",
    "cell_manager.cell_params.p_susceptible=0.5",
    "p_exposed=0",
    "interventions=[{at: 0, expose: 4}]",
)


def go_to(page: Page, time: int) -> None:
    for step in range(int(page.get_attribute(".seird-live", "data-time") or 0), time):
        page.get_by_role("button", name="Step", exact=True).click()
        page.wait_for_selector(f'[data-time="{step + 1}"]', timeout=300_000)


def photograph(address: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 740})
        page.goto(address)
        go_to(page, 8)
        page.get_by_label("Value of transmissibility").fill("0.25")
        page.get_by_label("Value of transmissibility").blur()
        go_to(page, 42)
        page.mouse.move(0, 0)
        return page.screenshot()


def main() -> None:
    command = [sys.executable, "-m", "seird", "live", "--no-browser"]
    command += [f"--set={setting}" for setting in SETTINGS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            picture = Image.open(io.BytesIO(photograph(server.stdout.readline().strip())))
        finally:
            server.terminate()
    picture.convert("RGB").quantize(255, Image.Quantize.MEDIANCUT).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
