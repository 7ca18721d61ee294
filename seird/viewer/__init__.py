"""The live view: a universe that steps in a browser or a notebook, and can be steered."""

from typing import TYPE_CHECKING

from seird.api import Config

if TYPE_CHECKING:
    from seird.viewer.widget import LiveView


def live(config: Config = None) -> "LiveView":
    """Watch a config in a notebook, and turn its knobs. Make this a cell's last line.

    The view's `config` is what `seird.run` needs to repeat what was seen.
    """
    try:
        from seird.viewer.widget import LiveView
    except ModuleNotFoundError as error:
        if error.name != "anywidget":
            raise
        remedy = "`pip install anywidget`, then start Jupyter again"
        raise ModuleNotFoundError(f"In a notebook, the live view needs {remedy}") from None
    from seird.viewer.session import Session

    return LiveView(Session(config))
