"""The result of a fit as a NetCDF file, in the layout of ArviZ."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from seird.errors import some_of
from seird.inference.nuisance import is_weekday
from seird.inference.places import Estimate
from seird.inference.verdict import Finding
from seird.plan.priors import Prior
from seird.storage.format import Contents, Variable
from seird.storage.netcdf import netcdf_of_groups
from seird.version import __version__

CHAINS = 4

Variables = dict[str, Variable]


class Posterior(NamedTuple):
    """Draws of equal weight, as (draw, prior), of all a config's priors."""

    values: np.ndarray
    before: np.ndarray  # As many draws from the priors.


Fits = Mapping[str | None, tuple[Estimate, Posterior | None]]  # By region, or for None, the whole.


def _remark(prior: Prior, estimate: Estimate) -> str:
    remarks = [each.remarks[prior.name] for each in estimate.findings if prior.name in each.remarks]
    if prior.name not in estimate.names:
        remarks.append("not fitted: only later scenarios have it")
    return "; ".join(remarks)


def _by_chain(draws: np.ndarray, **attrs: Any) -> Variable:
    return Variable(("chain", "draw"), draws.dtype, attrs, draws.reshape(CHAINS, -1))


def _variables(priors: Sequence[Prior], estimate: Estimate, values: np.ndarray) -> Variables:
    values = values.copy()
    weekdays = [(at, prior.places[0][:-1]) for at, prior in enumerate(priors) if is_weekday(prior)]
    for series in dict.fromkeys(key for _, key in weekdays):  # They act relative to their mean.
        if len(columns := [at for at, key in weekdays if key == series]) == 7:
            values[:, columns] /= values[:, columns].mean(axis=1, keepdims=True)
    variables = {}
    for prior, column in zip(priors, values.T, strict=True):
        distribution = prior.distribution
        variables[prior.name] = _by_chain(
            column.astype(int if distribution.whole else float),
            remark=_remark(prior, estimate),
            role="weekday" if is_weekday(prior) else "date" if distribution.dated else "number",
            distribution=distribution.family,
        )
    return variables


def _groups(
    priors: Sequence[Prior], estimate: Estimate, posterior: Posterior
) -> dict[str, Variables]:
    after, before = (_variables(priors, estimate, values) for values in posterior)
    if estimate.r0 is not None and np.isfinite(estimate.r0).all():
        after.setdefault("R0", _by_chain(estimate.r0))
    return {"posterior": after, "prior": before}


def _by_region(each: Sequence[Variables]) -> Variables:
    """Those of all regions along one more dimension. A region that lacks one has NaN."""
    joined = {}
    for name in dict.fromkeys(name for own in each for name in own):
        dims, _, attrs, first = next(own[name] for own in each if name in own)
        gap = np.full_like(first, np.nan, float)
        values = np.array([own[name].values if name in own else gap for own in each])
        joined[name] = Variable(("region", *dims), values.dtype, attrs, values)
    return joined


def _status(findings: Sequence[Finding]) -> str:
    return (
        "failed" if any(each.fails for each in findings) else "qualified" if findings else "sound"
    )


def _across_regions(fits: Fits) -> list[Finding]:
    """One finding for each sort, with the regions that have it. Only all can make the fit fail."""
    alike: dict[tuple[bool, str], dict[str | None, Finding]] = defaultdict(dict)
    for region, (estimate, _) in fits.items():
        for finding in estimate.findings:
            alike[finding.fails, finding.topic].setdefault(region, finding)
    none_is_left, findings = all(estimate.failure for estimate, _ in fits.values()), []
    for (fails, _), found in sorted(alike.items(), key=lambda item: not item[0][0]):
        names = [f"`{region}`" for region in found]
        where = f"{len(found):,} of {len(fits):,} regions ({some_of(names, 99 if fails else 4)})"
        if fails:
            text = f"The fit failed in {where}, which have no results. In {names[0]}"
        elif not names[1:]:
            text = f"In {names[0]}"
        else:
            text = f"In {'every region' if len(found) == len(fits) else where}, such as {names[0]}"
        findings.append(
            Finding(f"{text}: {next(iter(found.values())).text}", fails and none_is_left)
        )
    return findings


def as_netcdf(priors: Sequence[Prior], fits: Fits, regions: Sequence[Any]) -> bytes:
    """The content of `posterior.nc`, with the draws of those `regions`. None is the whole."""
    each = [_groups(priors, *fits[region]) for region in regions]  # type: ignore[arg-type]
    estimates, groups = [fits[region][0] for region in regions], each[0]
    findings = sorted(estimates[0].findings, key=lambda finding: not finding.fails)
    number = max(len(posterior.values) for _, posterior in fits.values() if posterior)
    coords = {"chain": np.arange(CHAINS), "draw": np.arange(number // CHAINS)}
    if regions[0] is not None:
        coords["region"], findings = np.array(regions), _across_regions(fits)
        groups = {name: _by_region([own[name] for own in each]) for name in groups}
        for prior in priors:
            remarks = [_remark(prior, estimate) for estimate in estimates]
            groups["posterior"][prior.name].attrs.update(remark="", remarks=json.dumps(remarks))
    contents = {name: Contents(variables, coords) for name, variables in groups.items()}
    contents["posterior"].attrs = {
        "verdict": _status(findings),
        "findings": "\n".join(finding.text for finding in findings),
        "method": estimates[0].method,
        "drifts": len(estimates[0].draws.kicks) if estimates[0].draws else 0,
        "simulations": sum(estimate.simulations for estimate in estimates),
        "effective_size": round(min(estimate.effective_size for estimate in estimates)),
        "inference_library": "seird",
        "inference_library_version": __version__,
    }
    return netcdf_of_groups(contents)
