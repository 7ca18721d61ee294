"""The notices that a config gets once the edits of a live run are in it."""

import warnings

from seird.config.tree import Tree
from seird.errors import Notice
from seird.plan.inert import Review
from seird.plan.regimes import check_regimes
from seird.plan.request import Request
from seird.plan.spec import UniverseSpec


def _reviewed(request: Request, settings: UniverseSpec) -> list[str]:
    """The notices of some settings, without file and line."""
    given = request.given
    if isinstance(named := given.get("interventions"), dict):
        added: Tree = {name: {} for name in settings.run.intervention_names if not named.get(name)}
        given = given | {"interventions": {n: e for n, e in named.items() if e} | added}
    review = Review(request.model, None, placed=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        review.look_at(given, (None, {}), *check_regimes(settings))
        review.give_notices()
    return [str(each.message) for each in caught if issubclass(each.category, Notice)]


def notices_after(
    request: Request, first: UniverseSpec, notices: list[str], edited: UniverseSpec
) -> list[str]:
    """The notices of the edited config, given the `notices` of the `first` one.

    Those that still hold stay as they are. A new one is due to the edits, and so names no file.
    It goes through the whole run, which is too slow for each move of a slider.
    """
    before, now = _reviewed(request, first), _reviewed(request, edited)
    answered = tuple(text for text in before if text not in now)
    new = [text.replace("`varying.", "`") for text in now if text not in before]
    staying = [text for text in notices if not text.endswith(answered)]
    return [*(f"With your changes, {text}" for text in new), *staying]
