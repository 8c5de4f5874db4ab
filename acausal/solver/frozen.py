"""Find states that an implicit method has wrongly held still.

Where a root's argument is zero its slope is all but infinite. The method takes that for extreme stiffness, moves the
state by nothing, and sees no error.
"""

from __future__ import annotations

import numpy as np

from acausal.solver.course import Course
from acausal.solver.newton import NoSolution

_NUDGE = 30.0
"""In tolerances. A stiff state is nearer than this to where its rate vanishes."""
_ROUNDING = 3e-11


@np.errstate(invalid="ignore", over="ignore")
def sound_pieces(course: Course, edges: np.ndarray, pieces: np.ndarray) -> int:
    """How many come before the first at whose end a state stands still although its equation says that it moves."""
    kernel, count = course.kernel, len(course.kernel.dae.states)
    if not (count and kernel.has_roots):
        return len(pieces)
    starts, ends = edges[: len(pieces)], edges[1 : len(pieces) + 1]
    tables = course.schedule.at(ends, (starts + ends) / 2)
    points = np.concatenate([ends[:, None], pieces[:, -1, : len(course.nominal)], tables], axis=1)
    sizes = course.nominal[:count] + np.abs(points[:, kernel.x] - kernel.centre[:count])
    due = kernel.dynamics(points, course.held)[0] * ((ends - starts) / pieces.shape[1])[:, None]
    moved = np.ptp(pieces[:, -3:, :count], axis=1)
    suspect = (np.abs(due) > _ROUNDING * sizes) & (moved < 0.01 * np.abs(due))
    (rows,) = np.nonzero(suspect.any(axis=1))
    if not rows.size:
        return len(pieces)
    # A state that is truly stiff changes its rate greatly when it is nudged the way that it is heading.
    both = np.concatenate([points[rows], points[rows]])
    both[rows.size :, kernel.x] += (suspect * np.sign(due) * sizes)[rows] * _NUDGE * course.rtol
    try:
        kernel.close_loops(both, course.held)
    except NoSolution:
        return int(rows[0])
    before, after = np.split(kernel.dynamics(both, course.held)[0], 2)
    is_frozen = suspect[rows] & ~(np.abs(after - before) >= 0.5 * np.abs(before))
    return int(rows[is_frozen.any(axis=1)].min(initial=len(pieces)))
