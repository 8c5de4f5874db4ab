"""Pressure loss scaled from one measured point."""

from acausal.typing import Value
from components.smoothing import LIQUID_LINEAR_SHARE


def rated_loss(share: Value, exponent: Value = 2.0, width: float = LIQUID_LINEAR_SHARE) -> Value:
    """The loss over the rated loss, at `share` of the rated flow: sign(share) |share|^exponent.

    It is linear within about `width` of zero flow, and exactly 1 at the rated flow.
    """
    return share * ((share * share + width**2) / (1 + width**2)) ** ((exponent - 1) / 2)
