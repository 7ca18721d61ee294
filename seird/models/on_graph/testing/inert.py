"""When a key of `testing` or `tracing` can have no effect: what each needs, and what to say."""

from collections.abc import Callable, Iterable
from typing import Any

from seird.config.shipped import block_defaults
from seird.errors import Key
from seird.models.on_graph.testing.policy import BLOCKS
from seird.models.parameters import Regimes

Need = tuple[Callable[[Any], bool], str]  # The words follow "has no effect".


class ServiceReachability:
    """Says what the health service can do in a run, given all parameters that it may go through."""

    def __init__(self, regimes: Regimes) -> None:
        self.regimes, self._has_service = regimes, regimes.first.has_service

    def has_symptoms(self) -> bool:
        """Whether anybody can have symptoms."""
        raise NotImplementedError

    def symptoms_tell(self) -> bool:
        """Whether a perfect test finds all who have symptoms positive."""
        return True

    def sets(self, block: str, name: str) -> bool:
        """Whether a key of `testing` or `tracing` is ever above 0, or true."""
        blocks = (getattr(params, block) for params in self.regimes.params)
        return self._has_service and any(getattr(each, name, None) for each in blocks)

    def offers_tests(self) -> bool:
        """Whether the health service tests anybody."""
        symptoms = self.sets("testing", "symptomatic") and self.has_symptoms()
        return self.sets("testing", "is_offered") and (symptoms or self.sets("testing", "random"))

    def finds_positives(self) -> bool:
        """Whether any test of the health service is positive."""
        return self.offers_tests() and self.sets("testing", "can_be_positive")

    def finds_contacts(self) -> bool:
        """Whether the health service traces any contact."""
        return self.finds_positives() and self.sets("tracing", "finds_anybody")

    def service_isolates(self) -> bool:
        """Whether the health service isolates anybody, as a case or as a contact."""
        if not (self._has_service and self.finds_positives()):
            return False
        contacts = self.finds_contacts() and self.sets("tracing", "isolate")
        return contacts or self.sets("testing", "isolate")


TESTS: Need = (
    ServiceReachability.offers_tests,
    "while nobody gets a test. Set `testing.symptomatic` or `testing.random`",
)
RESULTS: Need = (
    ServiceReachability.finds_positives,
    "while no test is positive. Set `testing.sensitivity`",
)
_ROOM: Need = (
    lambda run: run.regimes.ever(lambda params: params.testing and params.testing.capacity != 0),
    "while `testing.capacity` is 0",
)
_CONTACTS: Need = (
    ServiceReachability.finds_contacts,
    "while no contact is found. Set `tracing.reach`",
)
_CALLS: Need = (
    lambda run: run.sets("tracing", "isolate") or run.sets("tracing", "test"),
    "while those who are found neither isolate nor ask for a test",
)
_HEALTHY_TESTED: Need = (
    lambda run: (
        not run.symptoms_tell()
        or run.sets("testing", "random")
        or (run.finds_contacts() and run.sets("tracing", "test"))
    ),
    "while only people with symptoms are tested, who are all infectious",
)

NEEDS: dict[str, list[Need]] = {
    "testing.symptomatic": [_ROOM],
    "testing.random": [_ROOM],
    "testing.capacity": [
        (lambda run: run.sets("testing", "symptomatic") or run.sets("testing", "random"), TESTS[1])
    ],
    "testing.sensitivity": [TESTS],
    "testing.specificity": [TESTS, _HEALTHY_TESTED],
    "testing.delay": [TESTS],
    "testing.isolate": [TESTS, RESULTS],
    "tracing.reach": [TESTS, RESULTS, _CALLS],
    "tracing.delay": [TESTS, RESULTS, _CONTACTS, _CALLS],
    "tracing.isolate": [TESTS, RESULTS, _CONTACTS],
    "tracing.test": [TESTS, RESULTS, _CONTACTS],
}


def first_unmet(needs: Iterable[Need], run: ServiceReachability) -> str | None:
    """Why a key with these needs has no effect, or None if it may have one."""
    return next((f"has no effect {words}" for is_met, words in needs if not is_met(run)), None)


def keeps_default(key: Key, regimes: Regimes) -> bool:
    """Whether a key is one of `testing` or `tracing`, and has its default throughout.

    The frame cannot tell, as the default run has no such blocks.
    """
    if key[0] not in BLOCKS or not key[1:]:
        return False
    block, name = map(str, key[:2])
    default = block_defaults()[block].get(name)
    return not regimes.ever(lambda each: getattr(getattr(each, block), name, default) != default)
