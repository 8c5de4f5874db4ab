"""Consistent start values.

Each state needs one condition. They are taken in order of strength, each if it still has something to determine: the
run's own start values, an earlier result, starts given on instances, initial equations, and the classes' defaults.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import casadi
import numpy as np

from acausal.compiler.graphs import augment, match
from acausal.compiler.values import with_unit
from acausal.errors import ModelError, SimulationError, listing
from acausal.solver import newton
from acausal.solver.events import Instant
from acausal.solver.failure import undefined
from acausal.solver.kernel import Kernel
from acausal.solver.numeric import Numeric, Residuals
from acausal.solver.schedule import Schedule
from acausal.solver.setup import Setup

_VERDICT = "The start values are at fault, not the model: remove one, or make them agree."
_ADVICE = "If the equations have a solution, a `start` nearer to it on the Variable will find it."


class Wish(NamedTuple):
    """`sign` times a row should start at `value`. Rows past the variables are the initial equations."""

    name: str
    row: int
    sign: float
    value: float
    binds: bool
    start: int | None = None
    """Which of the model's start values it is, if any."""


def initialise(
    kernel: Kernel, setup: Setup, schedule: Schedule, time: float, earlier: Mapping[str, float] | None
) -> Instant:
    """The instant before any event has fired."""
    dae, known = kernel.dae, earlier or {}
    values, discretes = Numeric(dae.start_values)(np.array([time]), setup.constants)
    for number, discrete in enumerate(dae.discretes):
        discretes[number] = setup.starts.get(discrete.name, known.get(discrete.name, discretes[number]))
    wishes, guesses = _wishes(kernel, setup, values, known)
    solved = np.array([guesses.get(unknown.row, unknown.centre) for unknown in kernel.unknowns])
    point = np.concatenate([[time], solved, schedule.at(np.array([time]))[0]])
    held = np.concatenate([setup.constants, discretes, np.zeros(len(dae.switches))])
    instant = Instant(kernel, point, held, schedule.resolution)

    problem = _Problem(kernel, wishes)
    problem.choose()
    for _ in range(10):
        instant.flip(instant.margins()[0] <= 0)
        problem.solve(point, held)
        if not (instant.margins()[0] <= 0).any():
            break
    problem.check_unused(point, held)
    return instant


def chosen_wishes(kernel: Kernel, setup: Setup) -> list[Wish]:
    """The conditions that determine a start at time 0: one for each state."""
    values, _ = Numeric(kernel.dae.start_values)(np.zeros(1), setup.constants)
    problem = _Problem(kernel, _wishes(kernel, setup, values, {})[0])
    problem.choose()
    return problem._chosen


def check_starts(kernel: Kernel, setup: Setup) -> None:
    """Refuse two starts that are given to what is one variable."""
    values, _ = Numeric(kernel.dae.start_values)(np.zeros(1), setup.constants)
    first: dict[int, Wish] = {}
    for wish in _wishes(kernel, setup, values, {})[0]:
        if wish.binds and (other := first.setdefault(wish.row, wish)) is not wish:
            difference = abs(wish.sign * wish.value - other.sign * other.value)
            if difference > 1e-9 * abs(wish.value):
                raise _conflict(kernel, wish, [other], wish.sign * other.sign * other.value)


def _wishes(
    kernel: Kernel, setup: Setup, values: np.ndarray, earlier: Mapping[str, float]
) -> tuple[list[Wish], dict[int, float]]:
    """The conditions, strongest first, and a guess for each row that has one."""
    dae = kernel.dae
    own = [
        Wish(name, *dae.entries[name][:2], value, True) for name, value in setup.starts.items() if name in dae.entries
    ]
    carried = [Wish(u.name, u.row, 1.0, earlier[u.name], False) for u in kernel.unknowns if u.name in earlier]
    replaced = {wish.row for wish in own}
    ranked: list[list[Wish]] = [[], [], [], []]
    for number, (start, value) in enumerate(zip(dae.starts, values.tolist(), strict=True)):
        if start.row not in replaced:
            binds = start.rank == 0 and not earlier
            ranked[start.rank].append(Wish(start.name, start.row, start.sign, value, binds, number))
    equations = [
        Wish(str(origin), len(dae.row_origins) + number, 1.0, 0.0, not earlier and not (origin.yields or own))
        for number, origin in enumerate(dae.initial_origins)
    ]
    guesses = {wish.row: wish.sign * wish.value for wish in reversed(own + carried + [w for r in ranked for w in r])}
    states = [Wish(state.name, state.row, 1.0, guesses.get(state.row, state.centre), False) for state in dae.states]
    carried = [wish for wish in carried if wish.row < len(dae.states)]
    return own + carried + ranked[0] + equations + ranked[1] + ranked[2] + states, guesses


@dataclass
class _Problem:
    kernel: Kernel
    wishes: list[Wish]

    def __post_init__(self) -> None:
        dae = self.kernel.dae
        self._states, self._loops = len(dae.states), len(dae.algebraics)
        # States are the first rows, and a wish for one needs no equation.
        rows = tuple(sorted({wish.row for wish in self.wishes if wish.row >= self._states}))
        self._place = {row: self._loops + number for number, row in enumerate(rows)}
        if (key := ("start", rows)) not in self.kernel.cache:
            point, held = self.kernel.symbols
            wanted = casadi.vertcat(dae.variables(point, held), dae.initial(point, held))[list(rows), 0] if rows else []
            residuals = casadi.vertcat(casadi.SX(0, 1), dae.dynamics(point, held)[1], wanted)
            self.kernel.cache[key] = Residuals([point, held], residuals, point[self.kernel.solved, 0])
        self._residuals: Residuals = self.kernel.cache[key]
        self._chosen: list[Wish] = []
        self._unused: list[tuple[Wish, list[Wish]]] = []

    def choose(self) -> None:
        incidence, states = self._residuals.incidence(), self._states

        def columns(row: int | Wish) -> list[int]:
            if isinstance(row, Wish):
                return [row.row] if row.row < states else incidence[self._place[row.row]]
            return incidence[row]

        matched: dict[int, int | Wish] = {}
        matched.update(match([[column for column in row if column >= states] for row in incidence[: self._loops]]))
        taken: dict[int, Wish] = {}
        for wish in self.wishes:
            if wish.row in taken:
                self._unused += [(wish, [taken[wish.row]])] if wish.binds else []
            elif len(self._chosen) == states and not wish.binds:
                continue
            elif (tried := augment(wish, columns, matched)) is None:
                self._chosen.append(wish)
                taken[wish.row] = wish
            elif wish.binds:
                self._unused.append((wish, [row for column in tried if isinstance(row := matched[column], Wish)]))

    def solve(self, point: np.ndarray, held: np.ndarray) -> None:
        kernel, solved = self.kernel, point[self.kernel.solved]
        indirect = [wish for wish in self._chosen if wish.row >= self._states]
        free = np.ones(solved.size, dtype=bool)
        for wish in self._chosen:
            if wish.row < self._states:
                solved[wish.row], free[wish.row] = wish.sign * wish.value, False
        if not free.any():
            return
        rows = [*range(self._loops), *(self._place[wish.row] for wish in indirect)]
        targets = np.array([0.0] * self._loops + [wish.sign * wish.value for wish in indirect])

        def at(values: np.ndarray) -> np.ndarray:
            solved[free] = values
            return point

        try:
            solved[free] = newton.solve(
                lambda values: self._residuals(at(values), held)[rows] - targets,
                lambda values: self._residuals.jacobian(at(values), held)[rows][:, np.flatnonzero(free)].tocsc(),
                solved[free],
                kernel.nominal[free],
            )
        except newton.NoSolution as failure:
            wanted = [*map(str, kernel.dae.residual_origins), *(_describe(kernel, wish) for wish in indirect)]
            names = listing([unknown.name for unknown, is_free in zip(kernel.unknowns, free, strict=True) if is_free])
            cause = undefined(kernel, at(failure.guess), held) or f"{wanted[failure.row]} could not be met."
            raise SimulationError(f"no start was found for {names}: {cause} {_ADVICE}") from None

    def check_unused(self, point: np.ndarray, held: np.ndarray) -> None:
        """A binding condition that had nothing left to determine must hold all the same."""
        if not self._unused:
            return
        kernel, solved = self.kernel, point[self.kernel.solved]
        values = self._residuals(point, held)
        sizes = abs(self._residuals.jacobian(point, held)) @ (np.abs(solved) + kernel.nominal)
        for wish, rivals in self._unused:
            is_state = wish.row < self._states
            found = wish.sign * (solved[wish.row] if is_state else values[self._place[wish.row]])
            size = kernel.nominal[wish.row] if is_state else sizes[self._place[wish.row]]
            if not abs(found - wish.value) <= 1e-9 * (abs(wish.value) + size):
                raise _conflict(kernel, wish, rivals, found)


def _describe(kernel: Kernel, wish: Wish) -> str:
    entry = kernel.dae.entries.get(wish.name)
    return f"{wish.name} = {with_unit(wish.value, entry.unit)}" if entry else wish.name


def _conflict(kernel: Kernel, wish: Wish, rivals: list[Wish], found: float) -> ModelError:
    entry = kernel.dae.entries.get(wish.name)
    outcome = f"make it {with_unit(found, entry.unit)}" if entry else "do not allow it"
    others = f" and the start {listing([_describe(kernel, rival) for rival in rivals])}" if rivals else ""
    return ModelError(f"The start {_describe(kernel, wish)} cannot hold: the equations{others} {outcome}. {_VERDICT}")
