"""What the data say about fitted parameters: their uncertainty, and those that cannot be told apart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from acausal.errors import listing

_DEPENDENT = 5e-3
"""Parameters are confounded if together they can cancel all but this share of their effects (Brun et al., 2001,
call its inverse the collinearity index)."""
_NO_EFFECT = 1e-7


def independent_share(residuals: Sequence[np.ndarray]) -> float:
    """The share of the readings that counts as independent, where each signal's errors follow their forerunners."""
    effective = 0.0
    for series in residuals:
        square = series @ series
        likeness = np.clip(series[1:] @ series[:-1] / square, 0, 1) if square else 0.0
        effective += max(len(series) * (1 - likeness) / (1 + likeness), 1)
    return effective / sum(map(len, residuals))


def covariance(information: np.ndarray) -> np.ndarray:
    """The inverse, with a very large variance in directions of which nothing is known."""
    sizes = np.sqrt(np.maximum(np.diag(information), 1e-200))
    values, vectors = np.linalg.eigh(information / np.outer(sizes, sizes))
    return (vectors / np.maximum(values, 1e-15)) @ vectors.T / np.outer(sizes, sizes)


def confounded(jacobian: np.ndarray, names: list[str]) -> list[str]:
    """Sentences about parameters that the data cannot determine. The columns are for each one's whole range."""
    sizes = np.linalg.norm(jacobian, axis=0)
    matters = sizes > _NO_EFFECT * max(sizes.max(), 1.0)
    notes = []
    if not matters.all():
        idle = [name for name, counts in zip(names, matters, strict=True) if not counts]
        notes.append(f"The data do not depend on {listing(idle)}.")
    columns = jacobian[:, matters] / sizes[matters]
    values, vectors = np.linalg.eigh(columns.T @ columns)
    for vector in vectors.T[values < _DEPENDENT**2]:
        group = np.array(names)[matters][np.abs(vector) > 0.2 * np.abs(vector).max()].tolist()
        notes.append(
            f"The data cannot tell {listing(group)} apart. Fix one of them, or add an experiment that separates them."
        )
    return list(dict.fromkeys(notes))
