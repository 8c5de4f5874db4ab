"""Steady conduction on a fine grid, to check the networks against. It shares no code with them."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def solve(r, s, k_r, k_s, heat, *, around, extent, outer_film, inner_film=0.0, end_film=0.0, thin_r=0.0, thin_s=0.0):
    """The temperatures and volumes of cells between the edges `r` and `s`, in surroundings at 0.

    `s` is the angle in a slice of the length `extent` if `around`, and else the axis of a whole ring. `thin_r` and
    `thin_s` are resistances times area on the faces between cells. `end_film` acts at the last `s`.
    """
    middle, ds = (r[1:, None] + r[:-1, None]) / 2, np.diff(s)[None, :]
    dr, sweep = np.diff(r)[:, None], (extent if around else 2 * np.pi) * ds
    volume = middle * dr * sweep
    flank, path = (dr * extent, middle * ds) if around else (2 * np.pi * middle * dr, ds)
    outward, inward = (np.abs(np.log(edge[:, None] / middle)) / (k_r * sweep) for edge in (r[1:], r[:-1]))
    half = path / (2 * k_s * flank)
    index = np.arange(volume.size).reshape(volume.shape)
    links = [
        (index[:-1], index[1:], 1 / (outward[:-1] + inward[1:] + thin_r / (r[1:-1, None] * sweep))),
        (index[:, :-1], index[:, 1:], 1 / (half[:, :-1] + half[:, 1:] + thin_s / flank)),
    ]
    ground = np.zeros(volume.shape)
    for place, film, area, within in (
        (np.s_[-1], outer_film, r[-1] * sweep[0], outward[-1]),
        (np.s_[0], inner_film, r[0] * sweep[0], inward[0]),
        (np.s_[:, -1], end_film, flank[:, 0], half[:, -1]),
    ):
        ground[place] += film * area / (1 + film * area * within)
    one, other, conductance = (np.concatenate([link[i].ravel() for link in links]) for i in range(3))
    between = sparse.coo_array((conductance, (one, other)), shape=(volume.size,) * 2).tocsc()
    between = between + between.T
    matrix = sparse.diags_array(between.sum(axis=1) + ground.ravel()) - between
    return spsolve(matrix.tocsc(), (heat * volume).ravel()).reshape(volume.shape), volume
