"""Calibration: bounded least squares over several experiments at once."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from acausal.analysis import confidence
from acausal.analysis.measurement import Errors, Measurement, errors, in_si
from acausal.analysis.ranges import Ranges, check_ranges
from acausal.analysis.sensitivities import sensitivities, start_values
from acausal.errors import ModelError, ModelWarning, SimulationError, checks_keywords, listing
from acausal.language.component import Component
from acausal.model import DEFAULT_RTOL, Model, as_model
from acausal.results.result import Result

_SEARCH_POINTS, _SEARCH_STARTS = 16, 3
_SECANT = 2e-3
"""Of a parameter's range. A wide step sees the trend of a switching model, not the slope of its ripple."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """`values` is in SI units and goes into `simulate` as `parameters`. `intervals` hold with 95 % confidence.

    For each measurement in turn, `results` has the fitted run and `errors` its distance from each signal.
    """

    values: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    units: dict[str, str]
    correlation: np.ndarray
    errors: list[dict[str, Errors]]
    results: list[Result]
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        width, lines = max(map(len, self.values)), []
        for name, (low, high) in self.intervals.items():
            lines.append(f"{name:<{width}}  {self.values[name]:.6g} {self.units[name]}  ({low:.6g} to {high:.6g})")
        return "\n".join(lines + self.warnings)


@checks_keywords
def fit(
    model: Component | Model,
    parameters: Mapping[str, Any],
    measurements: Measurement | Sequence[Measurement],
    *,
    search: bool = False,
    derivatives: Literal["auto", "exact", "differences"] = "auto",
    rtol: float = DEFAULT_RTOL,
    most_steps: int = 60,
    progress: Callable[[int, float], None] | None = None,
) -> Fit:
    """Find the `parameters`, each given as (lowest, highest) or `Free`, with which the model best repeats the data.

    `search` first tries points spread over the bounds. The derivatives are exact unless a `when` fires. `progress` is
    called with the number of trials so far and the best root mean square of the weighted errors.
    """
    from scipy.stats import qmc

    check_ranges(parameters)
    if derivatives not in ("auto", "exact", "differences"):
        raise ModelError(f'derivatives is {derivatives!r}; it must be "auto", "exact" or "differences".')
    given = list(measurements) if isinstance(measurements, list | tuple) else [measurements]
    if not given:
        raise ModelError("A fit needs at least one Measurement.")
    problem = _Problem(as_model(model), parameters, given, derivatives, rtol, progress)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # of trials; those of the fitted runs are passed on below
        starts = [problem.ranges.start]
        if search:
            count = 2 ** int(np.ceil(np.log2(_SEARCH_POINTS * len(parameters))))
            starts += list(qmc.Sobol(len(parameters), seed=0).random(count))
            costs = [np.sum(problem.residuals(start) ** 2) for start in starts]
            starts = [starts[best] for best in np.argsort(costs)[:_SEARCH_STARTS] if np.isfinite(costs[best])]
        if not starts or not np.isfinite(problem.residuals(starts[0])).all():
            problem.runs(problem.ranges.start)  # raises the cause
        best = min((problem.descend(start, most_steps) for start in starts), key=lambda found: found.cost)
        found = problem.conclude(best)
    for note in found.warnings:
        warnings.warn(note, ModelWarning, stacklevel=3)
    return found


class _Problem:
    def __init__(
        self,
        model: Model,
        parameters: Mapping[str, Any],
        measurements: list[Any],
        derivatives: str,
        rtol: float,
        progress: Callable[[int, float], None] | None,
    ) -> None:
        self._model, self._names, self._rtol, self._progress = model, list(parameters), rtol, progress
        self._derivatives = derivatives
        self._data = [in_si(model, each, number) for number, each in enumerate(measurements, start=1)]
        for each in self._data:
            if both := [name for name in parameters if name in each.parameters]:
                raise ModelError(f"{each.name} sets {listing(both)}, which is also to be fitted.")
        first = self._data[0]
        present = start_values(model, self._names, first.parameters, first.initial, first.start or 0.0)
        self.ranges = Ranges(model, parameters, present)
        self._has_prior = np.isfinite(self.ranges.spread)
        # Each signal: its measurement, its path, which readings exist, and its weight.
        self._signals = [
            (number, path, np.isfinite(readings), each.weight**0.5 / each.noise.get(path, self._spread(path)))
            for number, each in enumerate(self._data)
            for path, readings in each.values.items()
            if np.isfinite(readings).any()
        ]
        self._size = sum(known.sum() for _, _, known, _ in self._signals)
        self._trials, self._best = 0, np.inf
        self._latest: tuple[bytes, list[Result]] = b"", []

    def _spread(self, path: str) -> float:
        """Without a stated noise, a signal's errors count against how much it varies in all the experiments."""
        readings = np.concatenate([each.values[path] for each in self._data if path in each.values])
        return float(np.nanstd(readings) or np.nanmax(np.abs(readings)) or 1.0)

    def _options(self, each: Measurement, position: np.ndarray) -> dict[str, Any]:
        values = {**each.parameters, **self.ranges.values(position)}
        return {
            "times": each.time,
            "start": each.start,
            "initial": each.initial,
            "parameters": values,
            "rtol": self._rtol,
        }

    def runs(self, position: np.ndarray) -> list[Result]:
        if self._latest[0] != position.tobytes():
            results = []
            for each in self._data:
                try:
                    results.append(self._model.simulate(**self._options(each, position), keep=list(each.values)))
                except SimulationError as error:
                    raise SimulationError(f"In {each.name}: {error}", error.time, error.result) from None
            self._latest = position.tobytes(), results
        return self._latest[1]

    def _misses(self, results: list[Result]) -> list[np.ndarray]:
        return [
            weight * (results[number][path] - self._data[number].values[path])[known]
            for number, path, known, weight in self._signals
        ]

    def residuals(self, position: np.ndarray) -> np.ndarray:
        """Infinite where a run fails, which makes the search take a shorter step."""
        try:
            misses = np.concatenate(self._misses(self.runs(position)))
        except (SimulationError, ModelError):
            misses = np.full(self._size, np.inf)
        self._trials, self._best = self._trials + 1, min(self._best, float(np.sqrt(np.mean(misses**2))))
        if self._progress:
            self._progress(self._trials, self._best)
        return np.append(misses, self.ranges.from_priors(position)[0][self._has_prior])

    def jacobian(self, position: np.ndarray) -> np.ndarray:
        is_smooth = not any(event.time > run.time[0] for run in self.runs(position) for event in run.events)
        if self._derivatives == "exact" or (self._derivatives == "auto" and is_smooth):
            try:
                return self._exact(position)
            except (SimulationError, ModelError):
                if self._derivatives == "exact":
                    raise
        here, columns = self.residuals(position), []
        for direction in np.eye(len(position)):
            column = np.zeros(here.size)
            for step in (_SECANT, -_SECANT):
                if 0 <= direction @ position + step <= 1:
                    there = self.residuals(position + step * direction)
                    if np.isfinite(there).all():
                        column = (there - here) / step
                        break
            columns.append(column)
        return np.transpose(columns)

    def _exact(self, position: np.ndarray) -> np.ndarray:
        found = [
            sensitivities(self._model, list(each.values), self._names, **self._options(each, position))
            for each in self._data
        ]
        blocks = [
            weight * np.transpose([found[number][path, name][known] for name in self._names])
            for number, path, known, weight in self._signals
        ]
        priors = np.diag(self.ranges.from_priors(position)[1])[self._has_prior]
        return np.vstack([*blocks, priors]) * self.ranges.slopes(position)

    def descend(self, start: np.ndarray, most_steps: int) -> Any:
        from scipy.optimize import least_squares

        # The search runs from 1 to 2, because SciPy sizes its first step by the distance from zero.
        found = least_squares(
            lambda shifted: self.residuals(shifted - 1),
            start.clip(1e-4, 1 - 1e-4) + 1,
            lambda shifted: self.jacobian(shifted - 1),
            bounds=(1, 2),
            ftol=max(10 * self._rtol, 1e-9),
            xtol=max(self._rtol / 10, 1e-10),
            max_nfev=most_steps,
        )
        found.x -= 1
        return found

    def conclude(self, best: Any) -> Fit:
        from scipy.stats import t

        ranges, results, names = self.ranges, self.runs(best.x), self._names
        misses, jacobian = self._misses(results), best.jac[: self._size]
        share = confidence.independent_share(misses)
        freedom = max(share * self._size - len(names), 1)
        variance = max(sum(miss @ miss for miss in misses) / freedom, 1e-100)
        priors = best.jac[self._size :]
        covariance = confidence.covariance(jacobian.T @ jacobian / variance + priors.T @ priors)
        deviations = np.sqrt(np.diag(covariance))
        reach = t.ppf(0.975, freedom) * deviations
        lows, highs = (ranges.values((best.x + side * reach).clip(0, 1)) for side in (-1, 1))

        unguided = [name for name, has_prior in zip(names, self._has_prior, strict=True) if not has_prior]
        notes = confidence.confounded(jacobian[:, ~self._has_prior], unguided) if unguided else []
        if bounded := [name for name, place in zip(names, best.x, strict=True) if not 1e-5 < place < 1 - 1e-5]:
            notes.append(f"{listing(bounded)} ended on a bound. Widen it, or look for what the model lacks.")
        if best.status == 0:
            notes.append("The fit had not settled when it stopped. Raise most_steps, or start from these values.")
        notes += [
            f"In {each.name}: {note}" for each, run in zip(self._data, results, strict=True) for note in run.warnings
        ]
        distances: list[dict[str, Errors]] = [{} for _ in results]
        for number, path, _, _ in self._signals:
            distances[number][path] = errors(results[number][path], self._data[number].values[path])
        return Fit(
            values=ranges.values(best.x),
            intervals={name: (lows[name], highs[name]) for name in names},
            units={name: (unit or "").replace("delta_", "") for name, unit in ranges.units.items()},
            correlation=covariance / np.outer(deviations, deviations),
            errors=distances,
            results=results,
            warnings=notes,
        )
