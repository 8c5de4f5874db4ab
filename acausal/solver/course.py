"""What a stretch of a run is integrated with, and what is asked of a method that integrates it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from acausal.solver.kernel import Kernel
from acausal.solver.schedule import Schedule


class IntegratorFailed(Exception):
    pass


class Method(Protocol):
    """Integrates pieces of time in which every table is a straight line, starting afresh at each."""

    samples: int
    """Equal intervals in a piece."""
    controls_algebraics: bool
    """Whether the algebraic unknowns are as accurate as the states."""

    def advance(self, course: Course, solved: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Values by piece, sample after its start, and column: states, algebraic unknowns, flows since that start.

        It may stop short after one piece or more. Raises IntegratorFailed if the first fails.
        """


@dataclass
class Course:
    kernel: Kernel
    schedule: Schedule
    method: Method
    rtol: float
    nominal: np.ndarray
    held: np.ndarray
    watched: np.ndarray
    weights: np.ndarray
    """For the audit's flows: the integrator keeps their errors, times these, below `rtol`."""

    def tolerance(self, values: np.ndarray) -> np.ndarray:
        """For each column of a window's values. The algebraic unknowns follow from the states, and have none."""
        kernel, solved = self.kernel, len(self.nominal)
        sizes = np.concatenate([self.nominal, 1 / self.weights])
        sizes[:solved] += np.abs(values[:, :solved] - kernel.centre).max(axis=0)
        sizes[solved:] += np.abs(values[:, solved:]).max(axis=0)
        sizes[len(kernel.dae.states) : solved] = np.inf
        return self.rtol * sizes
