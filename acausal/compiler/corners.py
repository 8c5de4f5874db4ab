"""Make the solver stop at corners behind which a narrow pulse or band could hide."""

from __future__ import annotations

from dataclasses import replace

from acausal.compiler.calculus import kinks
from acausal.compiler.flat import Flat, Switch


def watch_corners(flat: Flat) -> Flat:
    """Add switches that nothing reads."""
    if next(kinks(*(equation.residual for equation in flat.equations)), None) is None:
        return flat
    found = {
        id(corner.arguments): Switch(origin.text, None, origin.block, larger=larger, smaller=smaller, origin=origin)
        for residual, origin in flat.equations
        for corner, larger, smaller in kinks(residual)
    }
    return replace(flat, switches=[*flat.switches, *found.values()])
