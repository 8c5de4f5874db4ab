"""What happens at one instant: switches change, `when` statements fire, and conditions are checked."""

from __future__ import annotations

import re
from collections import Counter, deque
from typing import NamedTuple

import numpy as np

from acausal.compiler.dae import Check
from acausal.errors import ModelError, SimulationError, listing
from acausal.solver.crossing import margins
from acausal.solver.kernel import Kernel

_MOST_ROUNDS = 100
_CHATTER = ((100, 1e8), (2000, 2e5))
"""It is chatter if the latest so many switchings came at a pace that would make more than so many in the whole run."""
_REMEDY = "Give it hysteresis, as two thresholds or a Relay do, or a smooth form such as smooth_step."


class Event(NamedTuple):
    """A firing of a `when` statement that changed something."""

    time: float
    block: str
    statement: str
    changes: dict[str, float]


class Firing(NamedTuple):
    """Which `when` statements fired together, and the state just before."""

    point: np.ndarray
    held: np.ndarray
    actions: np.ndarray


class Instant:
    """The state of a run, changed in place, and the record of its events and warnings."""

    def __init__(self, kernel: Kernel, point: np.ndarray, held: np.ndarray, resolution: float) -> None:
        self.kernel, self.point, self.held, self.resolution = kernel, point, held, resolution
        self.triggers = np.zeros(len(kernel.dae.actions), dtype=bool)
        self.events: list[Event] = []
        self.warnings: dict[int, str] = {}
        self.firings: list[Firing] | None = None
        """A list, if someone wants them."""

    @property
    def time(self) -> float:
        return float(self.point[0])

    def margins(self) -> tuple[np.ndarray, np.ndarray]:
        """Each switch's margin and its rate. Timed switches are judged just after the instant."""
        kernel = self.kernel
        moving = np.append(self.point, np.zeros(len(kernel.dae.algebraics)))
        larger, smaller, _, rates = kernel.moving_guards(moving, self.held)
        is_on = self.held[kernel.switches] > 0
        rates = np.where(is_on, rates, -rates)
        with np.errstate(invalid="ignore"):
            exact = np.where(is_on, larger - smaller, smaller - larger) + rates * self.resolution
        on_the_clock = kernel.dae.timed & (rates != 0) & ~np.isnan(exact)
        return np.where(on_the_clock, exact, margins(larger, smaller, is_on)), rates

    def watched(self) -> np.ndarray:
        """The switches whose crossings must be looked for.

        One that has fired its `when` can rest for as long as firing again would change nothing.
        """
        dae = self.kernel.dae
        watched, discretes = ~dae.timed, self.held[self.kernel.discretes].tolist()
        if self.triggers.any():
            values = iter(self.kernel.logic(self.point, self.held)[1].tolist())
            for action, is_true in zip(dae.actions, self.triggers.tolist(), strict=True):
                assigned = list(zip(action.targets, values, strict=False))
                if is_true and action.own_switch is not None:
                    changes = (discretes[target[1] - len(dae.states)] != value for target, value in assigned)
                    watched[action.own_switch] &= any(changes)
        return watched

    def flip(self, switches: np.ndarray) -> None:
        self.held[self.kernel.switches][switches] = 1 - self.held[self.kernel.switches][switches]

    def settle(self, crossed: np.ndarray | None = None) -> None:
        """Change switches and fire events until nothing is left to do. Raises NoSolution.

        The `crossed` switches change in any case, and rounding does not change them back.
        """
        kernel = self.kernel
        kernel.close_loops(self.point, self.held)
        slack = np.zeros(len(kernel.dae.switches))
        if crossed is not None and crossed.any():
            slack[crossed] = 2 * np.maximum(self.margins()[0][crossed], 0)
            self.flip(crossed)
            kernel.close_loops(self.point, self.held)
        restless: Counter[str] = Counter()
        for _ in range(_MOST_ROUNDS):
            wrong = self.margins()[0] + slack <= 0
            if wrong.any():
                # One at a time if need be: switches that change together can chase one another.
                wrong = np.flatnonzero(wrong)[: 1 if restless.total() > 20 + wrong.size else None]
                self.flip(wrong)
                restless.update(str(kernel.dae.switches[number]) for number in wrong)
            elif not self._fire():
                return
            kernel.close_loops(self.point, self.held)
        often = [name for name, count in restless.items() if count > 2] or [str(a.origin) for a in kernel.dae.actions]
        raise SimulationError(f"the model chatters: {listing(often, 3)} changes back as soon as it changes. {_REMEDY}")

    def _fire(self) -> bool:
        kernel, states = self.kernel, len(self.kernel.dae.states)
        triggers, values, _ = kernel.logic(self.point, self.held)
        rising, self.triggers = (triggers != 0) & ~self.triggers, triggers != 0
        if self.firings is not None and rising.any():
            self.firings.append(Firing(self.point.copy(), self.held.copy(), rising))
        assigned = iter(values.tolist())
        for action, fires in zip(kernel.dae.actions, rising, strict=True) if rising.any() else ():
            changes = {}
            for (name, position, sign), value in zip(action.targets, assigned, strict=False):
                vector = self.point[kernel.x] if position < states else self.held[kernel.discretes]
                index = position if position < states else position - states
                if fires and vector[index] != sign * value:
                    vector[index] = sign * value
                    changes.update({name: value} if name else {})
            if changes:
                self.events.append(Event(self.time, action.origin.block, action.origin.text, changes))
        return bool(rising.any())

    def check_conditions(self) -> None:
        for number in np.flatnonzero(self.kernel.logic(self.point, self.held)[2] == 0).tolist():
            check = self.kernel.dae.checks[number]
            if check.stops:
                raise (ModelError if check.is_static else SimulationError)(self._describe(check))
            if number not in self.warnings:
                when = "" if check.is_static else f"At t = {self.time:.6g} s, "
                self.warnings[number] = when + self._describe(check)

    def _describe(self, check: Check) -> str:
        text = f"{check.origin.block}: {check.message.rstrip('.')}."
        if len(check.switches) != 1:
            return text
        larger, smaller, _ = self.kernel.guards(self.point, self.held)
        (number,) = check.switches
        text_of_switch, sides = self.kernel.dae.switches[number].text, [larger[number], smaller[number]]
        if abs(sides[0] - sides[1]) <= 1e-6 * abs(sides[0]):
            return text
        operator = re.search(r"[<>]=?", text_of_switch)
        left, right = sides[::-1] if operator and operator[0] in ("<", ">=") else sides
        return f"{text} In `{text_of_switch}` the sides are {left:g} and {right:g}."


class ChatterWatch:
    def __init__(self, kernel: Kernel, span: float) -> None:
        self._switches, self._span = kernel.dae.switches, span
        self._recent: deque[tuple[float, np.ndarray]] = deque(maxlen=_CHATTER[-1][0])
        self._firings: dict[tuple[str, str], deque[float]] = {}

    def _note_firing(self, event: Event) -> None:
        """Gaps that shrink by a steady factor, as a bouncing ball's do, would end by losing a crossing in rounding."""
        times = self._firings.setdefault((event.block, event.statement), deque(maxlen=200))
        times.append(event.time)
        if len(times) < 5 or not 0 < times[-1] - times[-2] < 0.97 * (times[-2] - times[-3]):
            return
        gaps = np.diff(times)[::-1] + 1e-300
        factors = gaps[:-1] / gaps[1:]
        steady = int(np.cumprod((factors < 0.97) & (np.abs(factors / factors[0] - 1) < 0.2)).sum())
        if steady >= 3 and gaps[0] < 1e-3 * gaps[steady]:
            raise SimulationError(
                f"the model chatters: {event.block}: `{event.statement}` fires ever faster, and would do so without "
                "end. Add a state in which it comes to rest."
            )

    def note(self, time: float, crossed: np.ndarray, events: list[Event]) -> None:
        if events and events[-1].time == time:
            self._note_firing(events[-1])
        self._recent.append((time, np.flatnonzero(crossed)))
        for count, most in _CHATTER:
            if len(self._recent) >= count and (took := time - self._recent[-count][0]) * most < count * self._span:
                tally = Counter(number for _, numbers in list(self._recent)[-count:] for number in numbers)
                names = [str(self._switches[number]) for number, times in tally.most_common(3) if times > count / 10]
                raise SimulationError(
                    f"the model chatters: {' and '.join(dict.fromkeys(names)) or 'its switches'} changed {count} times "
                    f"in {took:.3g} s. {_REMEDY}"
                )
