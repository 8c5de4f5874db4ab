"""The best parameters and schedules within bounds and limits."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from acausal.analysis.ranges import Ranges, check_ranges
from acausal.analysis.sensitivities import start_values
from acausal.compiler.values import read_value
from acausal.errors import ModelError, ModelWarning, SimulationError, listing, refuse_unknown_keywords
from acausal.language.component import Component
from acausal.model import Model, as_model
from acausal.results.result import Result
from acausal.solver.setup import prepare

Figure: TypeAlias = str | Callable[[Result], Any]

_STEP = 1e-3
_ALLOWED = 1e-4
"""A limit counts as met within this share of the size of its quantity."""
_SPELLS = 40


@dataclass(frozen=True, eq=False)
class Optimum:
    """`values` is in SI units and goes into `simulate` as `parameters`; `result` is the run with them."""

    values: dict[str, Any]
    objective: float
    result: Result
    runs: int


def optimise(
    system: Component | Model,
    objective: Figure,
    over: Mapping[str, Any],
    *,
    constraints: Mapping[Figure, tuple[Any, Any]] | None = None,
    maximise: bool = False,
    search: bool = False,
    most_steps: int = 60,
    progress: Callable[[int, float], None] | None = None,
    **options: Any,
) -> Optimum:
    """Minimise a variable's end value, or a function of the Result, `over` parameters and columns of tables.

    Each is given as (lowest, highest) or `Free`. `constraints` gives (lowest, highest), with None for no limit, for
    variables at every output time and for functions of the Result. `search` first tries points spread over the bounds.
    `progress` is called with the number of runs and the objective. The options are those of `Model.simulate`.
    """
    from scipy.optimize import minimize
    from scipy.stats import qmc

    check_ranges(over)
    refuse_unknown_keywords(Model.simulate, options)
    problem = _Problem(as_model(system), objective, over, constraints or {}, -1 if maximise else 1, progress, options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # of trials; those of the best run are passed on below
        start = problem.ranges.start
        problem.scale_at(start)
        if search:
            points = qmc.Sobol(start.size, seed=0).random_base2(int(np.ceil(np.log2(16 * start.size))))
            start = min([start, *points], key=problem.merit)
        limits = {"type": "ineq", "fun": lambda x: problem.figures(x)[1:], "jac": lambda x: problem.slopes(x)[1:]}
        found = minimize(
            lambda x: problem.figures(x)[0],
            start,
            jac=lambda x: problem.slopes(x)[0],
            method="SLSQP",
            bounds=[(0, 1)] * start.size,
            constraints=[limits] if problem.limits else [],
            options={"maxiter": most_steps, "ftol": 1e-6},
        )
        best = problem.best()
        result = problem.run(best)
    if broken := problem.broken(result):
        raise SimulationError(
            f"No values were found within the bounds that keep {listing(broken)} within the limits.",
            result.time[-1],
            result,
        )
    unsettled = ["The search had not settled when it stopped. Raise most_steps."] if found.status == 9 else []
    for note in unsettled + result.warnings:
        warnings.warn(note, ModelWarning, stacklevel=2)
    return Optimum(problem.ranges.values(best), problem.objective(result), result, problem.count)


class _Problem:
    """Its figures are the objective and then the room left to each limit, all scaled to about 1."""

    def __init__(
        self,
        model: Model,
        objective: Figure,
        over: Mapping[str, Any],
        constraints: Mapping[Figure, tuple[Any, Any]],
        sign: int,
        progress: Callable[[int, float], None] | None,
        options: dict[str, Any],
    ) -> None:
        self._model, self._objective, self._sign, self._progress = model, objective, sign, progress
        self._given = dict(options.pop("parameters", None) or {})
        self._options = options
        columns = prepare(model._kernel.dae, self._given).series
        present = start_values(
            model, [name for name in over if name not in columns], self._given, options.get("initial")
        )
        self.ranges = Ranges(model, over, {**columns, **present})
        self.limits: list[tuple[Figure, float, float]] = []
        for figure, bounds in constraints.items():
            if not isinstance(bounds, list | tuple) or len(bounds) != 2:
                raise ModelError(f"The limits of {_label(figure)} must be (lowest, highest), with None for no limit.")
            unit = model.unit(figure) if isinstance(figure, str) else None
            self.limits += [
                (figure, side, read_value(f"The limit of {_label(figure)}", bound, unit))
                for side, bound in zip((1.0, -1.0), bounds, strict=True)
                if bound is not None
            ]
        self.count = 0
        self._known: dict[bytes, np.ndarray] = {}

    def run(self, position: np.ndarray) -> Result:
        self.count += 1
        return self._model.simulate(**self._options, parameters=self._given | self.ranges.values(position))

    def objective(self, result: Result) -> float:
        return float(result[self._objective][-1] if isinstance(self._objective, str) else self._objective(result))

    def _rooms(self, result: Result) -> list[np.ndarray]:
        """For each limit, the least room in each of several spells of the run: their minimum would have corners."""
        rooms = [side * (np.atleast_1d(_values(figure, result)) - bound) for figure, side, bound in self.limits]
        return [np.array([spell.min() for spell in np.array_split(room, min(room.size, _SPELLS))]) for room in rooms]

    def scale_at(self, position: np.ndarray) -> None:
        """The objective's scale is its change over the ranges, so that a large constant part does not hide that."""
        result = self.run(position)
        self._offset, self._size = self.objective(result), 1.0
        self._sizes = [
            10.0
            if isinstance(figure, str) and self._model.unit(figure) == "K"
            else max(abs(bound), np.abs(room).max()) or 1.0
            for (figure, _, bound), room in zip(self.limits, self._rooms(result), strict=True)
        ]
        self._width = 1 + sum(room.size for room in self._rooms(result))
        size = float(np.linalg.norm(self.slopes(position)[0])) or abs(self._offset) or 1.0
        for figures in self._known.values():
            figures[0] /= size
        self._size = size

    def figures(self, position: np.ndarray) -> np.ndarray:
        if (key := position.clip(0, 1).tobytes()) not in self._known:
            try:
                result = self.run(position)
            except (SimulationError, ModelError):
                self._known[key] = np.append(1e6, np.full(self._width - 1, -1e6))
            else:
                rooms = [room / size for room, size in zip(self._rooms(result), self._sizes, strict=True)]
                objective = self.objective(result)
                self._known[key] = np.concatenate([[self._sign * (objective - self._offset) / self._size], *rooms])
                if self._progress:
                    self._progress(self.count, objective)
        return self._known[key].copy()

    def slopes(self, position: np.ndarray) -> np.ndarray:
        """By central differences, since the objective may be any function of a run."""
        columns = []
        for direction in np.eye(position.size):
            ends = [(position + step * direction).clip(0, 1) for step in (-_STEP, _STEP)]
            low, high = (position if self.figures(end)[0] == 1e6 else end for end in ends)
            columns.append((self.figures(high) - self.figures(low)) / (direction @ (high - low) or 1))
        return np.transpose(columns).copy()

    def merit(self, position: np.ndarray) -> tuple[float, float]:
        figures = self.figures(position)
        return max(-figures[1:].min(initial=0), _ALLOWED), figures[0]

    def best(self) -> np.ndarray:
        return min((np.frombuffer(key) for key in self._known), key=self.merit)

    def broken(self, result: Result) -> list[str]:
        rooms = zip(self.limits, self._rooms(result), self._sizes, strict=True)
        return [_label(figure) for (figure, _, _), room, size in rooms if room.min() < -_ALLOWED * size]


def _values(figure: Figure, result: Result) -> Any:
    return result[figure] if isinstance(figure, str) else figure(result)


def _label(figure: Figure) -> str:
    return figure if isinstance(figure, str) else getattr(figure, "__name__", "a function")
