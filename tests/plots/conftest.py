import itertools

import pytest

from tests.plots.looking import Drawing


@pytest.fixture
def draw(tmp_path):
    """`draw(run_folder, name, plots_cfg=None)`, where the config may also be YAML text."""
    numbers = itertools.count()

    def draw(run, name, plots_cfg=None):
        if isinstance(plots_cfg, str):
            (tmp_path / "plots.yml").write_text(plots_cfg, encoding="utf-8")
            plots_cfg = tmp_path / "plots.yml"
        return Drawing(run, name, tmp_path / f"drawing{next(numbers)}", plots_cfg)

    return draw
