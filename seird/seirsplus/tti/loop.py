"""A run that stops once a day for introductions and for the policy's round."""

import math
from typing import Any

from seird.errors import ParameterError
from seird.models.network.scripting import Epidemic
from seird.seirsplus.arguments import read_amount
from seird.seirsplus.extended import ExtSEIRSNetworkModel
from seird.seirsplus.tti.policy import Policy
from seird.seirsplus.tti.rounds import Rounds


def run_tti_sim(
    model: ExtSEIRSNetworkModel, T: float, max_dt: float | None = None,
    intervention_start_pct_infected: float = 0, average_introductions_per_day: float = 0,
    testing_cadence: str = "everyday", pct_tested_per_day: float = 1.0,
    test_falseneg_rate: Any = "temporal",
    testing_compliance_symptomatic: Any = None, max_pct_tests_for_symptomatics: float = 1.0,
    testing_compliance_traced: Any = None, max_pct_tests_for_traces: float = 1.0,
    testing_compliance_random: Any = None, random_testing_degree_bias: float = 0,
    tracing_compliance: Any = None, num_contacts_to_trace: int | None = None,
    pct_contacts_to_trace: float = 1.0, tracing_lag: int = 1,
    isolation_compliance_symptomatic_individual: Any = None,
    isolation_compliance_symptomatic_groupmate: Any = None,
    isolation_compliance_positive_individual: Any = None,
    isolation_compliance_positive_groupmate: Any = None,
    isolation_compliance_positive_contact: Any = None,
    isolation_compliance_positive_contactgroupmate: Any = None,
    isolation_lag_symptomatic: int = 1, isolation_lag_positive: int = 1,
    isolation_lag_contact: int = 0, isolation_groups: Any = None,
    cadence_testing_days: Any = None, cadence_cycle_length: int = 28,
    temporal_falseneg_rates: Any = None, backlog_skipped_intervals: bool = False,
) -> tuple[float | None, float]:  # fmt: skip
    """Run a model up to the time `T` with tests, tracing and isolation, and print a line a day.

    Each `pct` is a share from 0 to 1, and each compliance has True or False for every node.
    Returns when the policy started, if it did, and when the run ended.
    """
    given = dict(locals())
    if not isinstance(model, ExtSEIRSNetworkModel):
        raise ParameterError("model", "needs an `ExtSEIRSNetworkModel`, whose cases have symptoms")
    policy, end = Policy(given, model.numNodes), read_amount("T", T)
    if (pause := math.inf if max_dt is None else read_amount("max_dt", max_dt)) == 0:
        raise ParameterError("max_dt", "must be above 0, or None")
    rounds, start, last_day = Rounds(model, policy), None, int(model.t) - 1
    model.tmax = end
    model._send(thorough=True)
    while _run_into_day(model, last_day + 1, end, pause):
        today = int(model.t)
        model.introduce_exposures(min(model._random.poisson(policy.introductions), model.numNodes))
        model._send(thorough=False)
        infected = model._epidemic.num_infected()
        if start is None and infected / model.numNodes >= policy.threshold:
            start = model.t
        for day in range(last_day + 1 if backlog_skipped_intervals else today, today + 1):
            if start is not None:
                print(f"t = {model.t:.2f}: {infected} infected; {rounds.make(day)}")
        last_day = today
        model._send(thorough=False)
        if model._epidemic.is_over() and not (
            infected or policy.introductions or rounds.are_pending
        ):
            break
    model._history.catch_up()
    return start, model.t


def _run_into_day(model: ExtSEIRSNetworkModel, day: int, end: float, pause: float) -> bool:
    """Stop for the next round, on that day or a later one. False if the end comes first.

    A round follows the first event of a day, other than the end of an isolation, or a `pause`
    without one. While nobody is infected or nothing can happen, it is at midnight.
    """
    epidemic, eve = model._epidemic, min(math.nextafter(day, -math.inf), end)
    with model._showing_events():
        epidemic.run_events(eve)
        spreading, limit = epidemic.num_infected() > 0, epidemic.time + pause
        while epidemic.time < end:
            if not spreading or epidemic.is_over():
                epidemic.advance(min(max(day, math.ceil(epidemic.time)), end))
                break
            if _step(epidemic, min(limit, end)):
                if epidemic.time >= day:
                    break
                limit += pause
    return epidemic.time < end


def _step(epidemic: Epidemic, until: float) -> bool:
    """Go to the next event, or to that time. Returns False if the event just ends an isolation."""
    node, _ = epidemic.step(until)
    if node is None:
        epidemic.advance(until)
    return node is None or not epidemic.last_was_release()
