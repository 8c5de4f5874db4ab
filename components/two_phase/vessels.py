"""Vessels: one cell in equilibrium, insulated but for the port `heat`."""

from acausal import Output, Parameter
from acausal.domains import ThermalPort
from acausal.math import clip, maximum, minimum
from acausal.typing import Equations, Value
from components.media.refrigerant import Isobar
from components.smoothing import VESSEL_BLEND
from components.two_phase.base import Holder


class Volume(Holder):
    """A well-mixed volume, as where lines join. All its ports give the mixture."""

    heat = ThermalPort("At the refrigerant's temperature")
    level = Output("", "Share of the volume that is liquid")

    def compose(self) -> None:
        self._add_cells(1)

    def equations(self) -> Equations:
        isobar = self.a.medium.at(self.p)
        yield from self._holding(isobar, [self.heat.Q], self._leaving(isobar), 0.0)
        yield self.heat.T == self.T[0]
        yield self.level == isobar.level(self.h[0])

    def _leaving(self, isobar: Isobar) -> tuple[Value, Value]:
        return self.h[0], self.h[0]

    def _top(self, isobar: Isobar) -> Value:
        """Vapour, until the vessel is nearly full."""
        return self.h[0] + _covered(1 - self.level) * maximum(isobar.h_dew - self.h[0], 0.0)

    def _bottom(self, isobar: Isobar) -> Value:
        """Liquid, until the vessel is nearly empty."""
        return self.h[0] + _covered(self.level) * minimum(isobar.h_bubble - self.h[0], 0.0)


class Receiver(Volume):
    """Stores spare charge after the condenser. Its inlets are at the top, and its outlets draw liquid."""

    def _leaving(self, isobar: Isobar) -> tuple[Value, Value]:
        return self._top(isobar), self._bottom(isobar)


class Accumulator(Volume):
    """Keeps liquid from the compressor. Its outlets draw vapour, and a little liquid through the oil return hole."""

    carry_over = Parameter("", "Share of the outflow that comes from the bottom", default=0.03, at_least=0, at_most=1)

    def _leaving(self, isobar: Isobar) -> tuple[Value, Value]:
        top = self._top(isobar)
        return top, top + self.carry_over * (self._bottom(isobar) - top)


def _covered(depth: Value) -> Value:
    share = clip(depth / VESSEL_BLEND, 0.0, 1.0)
    return share * (2 - share)
