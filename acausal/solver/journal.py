"""A run that notes its own course, so that derivatives can be carried along it afterwards."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from acausal.solver.crossing import Crossing
from acausal.solver.events import Firing
from acausal.solver.run import Run
from acausal.solver.window import Window


class Stretch(NamedTuple):
    """A window, as far as it was used."""

    start: float
    end: float
    solved: np.ndarray
    held: np.ndarray


class Jump(NamedTuple):
    """An instant at which something switched. `cause` is the switch whose crossing set the time, if one did."""

    point: np.ndarray
    held: np.ndarray
    cause: int | None
    firings: list[Firing]
    point_after: np.ndarray
    held_after: np.ndarray


class JournalledRun(Run):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.journal: list[Stretch | Jump] = []

    def _move(self, window: Window, end: float, values: np.ndarray) -> None:
        start, solved = self.instant.time, self.instant.point[self.kernel.solved].copy()
        super()._move(window, end, values)
        self.journal.append(Stretch(start, self.instant.time, solved, window.course.held))

    def _arrive(self, crossing: Crossing | None, with_events: bool) -> None:
        instant, kernel = self.instant, self.kernel
        point, held = instant.point.copy(), instant.held.copy()
        if crossing and not crossing.is_at_knot:
            causes = crossing.switches
        else:
            margins, rates = instant.margins()
            causes = kernel.dae.timed & (margins <= 0) & (margins >= 1e3 * self.schedule.resolution * rates)
        instant.firings = []
        super()._arrive(crossing, with_events)
        if instant.firings or (instant.held != held).any():
            cause = int(causes.argmax()) if causes.any() else None
            self.journal.append(Jump(point, held, cause, instant.firings, instant.point.copy(), instant.held.copy()))
