"""Ideal valves between two loops, each with a pump and a tank of its own.

Each loop gets back as much liquid as it gives, and keeps its own pressure, so they add no algebraic loop. The flow must
run from `a` to `b` in both.
"""

from acausal import Component, Input, inflow, require
from acausal.domains import LiquidPort
from acausal.math import clip, maximum, minimum
from acausal.typing import Conditions, Equations, Value
from components.liquid.base import medium_option
from components.smoothing import EXCHANGER_FLOW


class _Manifold(Component):
    first_a = LiquidPort("From the first loop")
    first_b = LiquidPort("Back to it")
    second_a = LiquidPort("From the second loop")
    second_b = LiquidPort("Back to it")
    medium = medium_option()

    @staticmethod
    def _replacing(a: LiquidPort, b: LiquidPort, share: Value, h: Value) -> Equations:
        """That share of a loop's flow is replaced by liquid with the enthalpy h."""
        yield a.m + b.m == 0
        yield b.h == inflow(a.h) + share * (h - inflow(a.h))
        yield a.h == inflow(b.h)

    def conditions(self) -> Conditions:
        lowest = minimum(self.first_a.m, self.second_a.m)
        yield require(lowest > -EXCHANGER_FLOW, "a loop runs backwards through it. Swap that loop's a and b")


class FourWayValve(_Manifold):
    """Leaves two loops parallel, or joins them in series. Of unequal flows, only the smaller crosses over."""

    serial = Input("", "0 is parallel and 1 serial; a signal is held within these", at_least=0, at_most=1)

    def equations(self) -> Equations:
        crossing = clip(self.serial, 0, 1) * minimum(self.first_a.m, self.second_a.m)
        for a, b, other in ((self.first_a, self.first_b, self.second_a), (self.second_a, self.second_b, self.first_a)):
            yield a.p == b.p
            yield from self._replacing(a, b, crossing / maximum(a.m, EXCHANGER_FLOW), inflow(other.h))


class BranchSelector(_Manifold):
    """Sends a share of either loop through one branch, such as a chiller. The rest bypasses it."""

    to_branch = LiquidPort()
    from_branch = LiquidPort()
    first_share = Input("", "Of the first loop's flow; a signal is held within 0 and 1", at_least=0, at_most=1)
    second_share = Input("", "Of the second loop's flow; a signal is held within 0 and 1", at_least=0, at_most=1)

    def equations(self) -> Equations:
        first, second = clip(self.first_share, 0, 1), clip(self.second_share, 0, 1)
        for a, b, share in ((self.first_a, self.first_b, first), (self.second_a, self.second_b, second)):
            yield a.p - b.p == share * (self.to_branch.p - self.from_branch.p)
            yield from self._replacing(a, b, share, inflow(self.from_branch.h))
        flow, h = first * self.first_a.m + second * self.second_a.m, inflow(self.first_a.h)
        of_second = second * self.second_a.m / maximum(flow, EXCHANGER_FLOW)
        yield self.to_branch.m == -flow
        yield self.to_branch.h == h + of_second * (inflow(self.second_a.h) - h)
        yield self.from_branch.p == self.first_b.p
        yield self.from_branch.h == inflow(self.first_b.h)
