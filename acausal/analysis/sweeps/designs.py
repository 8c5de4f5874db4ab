"""Which values a sweep tries."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

from acausal.compiler.values import to_si
from acausal.errors import ModelError

Design: TypeAlias = Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]]

MOST_RUNS = 1_000_000


def points(vary: Design) -> list[dict[str, Any]]:
    """Lists by name give every combination, with the last name changing fastest. A list of points is taken as it is."""
    if isinstance(vary, Mapping):
        lists, count = {}, 1
        for name, values in vary.items():
            if isinstance(values, str) or not isinstance(values, Iterable) or not (values := list(values)):
                raise ModelError(f"{name} needs a list of one or more values to try, not {values!r}.")
            lists[name], count = values, count * len(values)
        if count > MOST_RUNS:
            raise ModelError(f"That grid has {count} points; the limit is {MOST_RUNS}. Draw samples instead.")
        return [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]
    found = list(vary) if isinstance(vary, Iterable) else []
    if not found or not all(isinstance(point, Mapping) for point in found):
        raise ModelError('Say what to vary, as {"wall.conductance": [10, 20]} or as a list of such points.')
    return [dict(point) for point in found]


def samples(
    ranges: Mapping[str, tuple[Any, Any]], count: int, kind: Literal["lhs", "sobol"] = "lhs", seed: int = 0
) -> list[dict[str, float]]:
    """Points in SI units, spread evenly over (lowest, highest) by name: a Latin hypercube or a Sobol sequence."""
    from scipy.stats import qmc

    if kind not in ("lhs", "sobol"):
        raise ModelError(f'The kind of sample is {kind!r}; it must be "lhs" or "sobol".')
    if not (isinstance(count, int) and 1 <= count <= MOST_RUNS) or not ranges:
        raise ModelError(f"Samples need at least one range, and a count from 1 to {MOST_RUNS}.")
    bounds = {name: to_si(list(ends), name=f"The range of {name}") for name, ends in ranges.items()}
    for name, ends in bounds.items():
        if ends.shape != (2,) or not ends[0] < ends[1]:
            raise ModelError(f"The range of {name} must be (lowest, highest).")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # that a Sobol sequence is most even at a power of two
        shares = (qmc.LatinHypercube if kind == "lhs" else qmc.Sobol)(len(ranges), seed=seed).random(count)
    rows = qmc.scale(shares, *zip(*bounds.values(), strict=True))
    return [dict(zip(bounds, row, strict=True)) for row in rows.tolist()]
