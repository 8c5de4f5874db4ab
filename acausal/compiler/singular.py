"""Find loops whose equations are right in number but numerically dependent, as in a floating network."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from acausal.compiler.diagnose import dependent_equations
from acausal.compiler.flat import Equation, Flat, Unknown
from acausal.compiler.sorting import Loop
from acausal.compiler.symbolic import Probe

_SMALLEST_SINGULAR_VALUE = 1e-13


def check_loops(flat: Flat, loops: list[Loop]) -> None:
    """Refuse loops that are singular at every point tried."""
    if not loops:
        return
    all_equations = [equation for loop in loops for equation in loop.equations]
    jacobians = Probe(flat).jacobians(all_equations, [u for loop in loops for u in loop.unknowns], count=3)
    dependent: list[Equation] = []
    undetermined: list[Unknown] = []
    end = 0
    for loop in loops:
        own = slice(end, end := end + len(loop.unknowns))
        # The slope of a single equation may be level over a wide range, as that of a limiter is.
        can_tell = len(loop.unknowns) > 1 or not jacobians[0][own, own].nnz
        if can_tell and all(_null_space(jacobian[own, own]) for jacobian in jacobians):
            rows, columns = _null_space(jacobians[0][own, own])
            dependent += [loop.equations[row] for row in rows]
            undetermined += [loop.unknowns[column] for column in columns]
    if dependent:
        raise dependent_equations(flat, dependent, undetermined)


def _null_space(matrix: sparse.csr_array) -> tuple[np.ndarray, ...]:
    """The rows that depend on each other and the columns left open, by inverse iteration. Empty if it is regular."""
    if not np.isfinite(matrix.data).all():
        return ()
    for axis in (1, 0):
        largest = abs(matrix).max(axis=axis).toarray().ravel()
        weights = sparse.diags_array(1 / np.where(largest > 0, largest, 1))
        matrix = weights @ matrix if axis else matrix @ weights
    random = np.random.default_rng(0)
    size = matrix.shape[0]
    factors = splu(sparse.csc_array(matrix + sparse.diags_array(1e-14 * random.uniform(0.5, 1, size))))
    right = random.uniform(0.5, 1, size)
    for _ in range(2):
        left = factors.solve(right, trans="T")
        left /= np.abs(left).max()
        right = factors.solve(left)
        right /= np.abs(right).max()
    if np.abs(matrix @ right).max() > _SMALLEST_SINGULAR_VALUE:
        return ()
    return np.flatnonzero(np.abs(left) > 1e-8), np.flatnonzero(np.abs(right) > 1e-8)
