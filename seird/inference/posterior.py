"""The result of a fit as a NetCDF file, in the layout of ArviZ."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seird.inference.nuisance import is_weekday
from seird.inference.sampler import Method, Sample
from seird.inference.verdict import Finding
from seird.plan.priors import Prior
from seird.version import __version__

CHAINS = 4


class Posterior(NamedTuple):
    """Draws of equal weight, with what the fit holds against them."""

    priors: Sequence[Prior]
    values: np.ndarray  # (draw, prior)
    before: np.ndarray  # As many draws from the priors.
    fitted: list[str]
    findings: list[Finding]
    r0: np.ndarray | None

    def _attrs(self, prior: Prior) -> dict[str, Any]:
        remarks = [each.remarks[prior.name] for each in self.findings if prior.name in each.remarks]
        if prior.name not in self.fitted:
            remarks.append("not fitted: only later scenarios have it")
        distribution = prior.distribution
        return {
            "remark": "; ".join(remarks),
            "role": "weekday" if is_weekday(prior) else "date" if distribution.dated else "number",
            "distribution": distribution.family,
        }

    def _variables(self, values: np.ndarray) -> dict[str, Any]:
        values = values.copy()
        weekdays = [(at, p.places[0][:-1]) for at, p in enumerate(self.priors) if is_weekday(p)]
        for series in dict.fromkeys(key for _, key in weekdays):  # They act relative to their mean.
            if len(columns := [at for at, key in weekdays if key == series]) == 7:
                values[:, columns] /= values[:, columns].mean(axis=1, keepdims=True)
        return {
            prior.name: (
                ("chain", "draw"),
                column.astype(int if prior.distribution.whole else float).reshape(CHAINS, -1),
                self._attrs(prior),
            )
            for prior, column in zip(self.priors, values.T, strict=True)
        }

    def as_netcdf(self, method: Method, sample: Sample) -> bytes:
        """The content of `posterior.nc`."""
        import xarray as xr

        variables = self._variables(self.values)
        if self.r0 is not None and np.isfinite(self.r0).all():
            variables.setdefault("R0", (("chain", "draw"), self.r0.reshape(CHAINS, -1)))
        findings = sorted(self.findings, key=lambda finding: not finding.fails)
        attrs = {
            "verdict": "sound" if not findings else "failed" if findings[0].fails else "qualified",
            "findings": "\n".join(finding.text for finding in findings),
            "method": method.words,
            "simulations": len(sample.seeds),
            "effective_size": round(sample.size),
            "inference_library": "seird",
            "inference_library_version": __version__,
        }
        coords = {"chain": np.arange(CHAINS), "draw": np.arange(len(self.values) // CHAINS)}
        groups = {
            "posterior": xr.Dataset(variables, coords, attrs),
            "prior": xr.Dataset(self._variables(self.before), coords),
        }
        return bytes(xr.DataTree.from_dict(groups).to_netcdf(engine="h5netcdf"))
