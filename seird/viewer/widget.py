"""The page in a notebook. It talks through the notebook's own channel, and opens no port."""

from typing import Any

import anywidget

from seird.config.tree import to_plain
from seird.viewer import assets
from seird.viewer.session import Session


class LiveView(anywidget.AnyWidget):
    """What `seird.live` returns."""

    _esm = assets.script("notebook.js")
    _css = assets.read("live.css")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.on_msg(self._answer)

    def _answer(self, _widget: Any, order: Any, _buffers: Any) -> None:
        self.send({}, [self._session.answer(order)])

    @property
    def config(self) -> dict[str, Any]:
        """The config with all that was done so far. `seird.run` on it repeats what was seen."""
        experiment = self._session.experiment
        model = experiment.settings.model
        return to_plain(experiment.config) | ({"model": model.cls} if model.token else {})
