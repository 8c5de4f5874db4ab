"""How far an estimated temperature is from the measured one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np


def error_measures(pairs: Sequence[tuple[np.ndarray, np.ndarray]]) -> dict[str, float]:
    """Of pairs of estimate and measurement, each with equal weight. Rows with NaN in either are left out.

    `r2` and `nrmse` compare the error with the measurement's own spread, and are NaN if it has none.
    """
    known = [np.array(pair)[:, np.isfinite(pair[0] - pair[1])] for pair in pairs]
    weights = np.concatenate([np.full(each.shape[1], 1 / each.shape[1]) for each in known]) / len(known)
    estimated, measured = np.hstack(known)
    misses = np.abs(estimated - measured)
    square = float(weights @ misses**2)
    unexplained = square / float(weights @ (measured - weights @ measured) ** 2) if np.ptp(measured) else np.nan
    return {
        "rmse_K": square**0.5,
        "max_error_K": float(misses.max()),
        "mae_K": float(weights @ misses),
        "mse_K2": square,
        "r2": 1 - unexplained,
        "nrmse": unexplained**0.5,
    }
