"""The gallery is made by docs/make_pictures.py, and must not fall behind the plots."""

import re
from pathlib import Path

from seird_plots.engine.catalog import Catalog
from tests.plots.looking import MODELS

DOCS = Path(__file__).parents[2] / "docs"
GALLERY = (DOCS / "gallery.md").read_text(encoding="utf-8")


def test_it_shows_every_default_plot():
    shown = set(re.findall("^### `(.*)`", GALLERY, re.MULTILINE))
    for model in MODELS:
        assert set(Catalog(model, None).files) <= shown


def test_its_pictures_exist_and_are_small():
    pages = [*DOCS.glob("*.md"), DOCS.parent / "README.md"]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    linked = set(re.findall(r"pictures/([\w.-]+\.(?:png|gif))", text))
    sizes = {file.name: file.stat().st_size for file in (DOCS / "pictures").iterdir()}
    assert set(sizes) == linked
    assert sum(sizes.values()) < 3e6
