"""Valves. They hold nothing, keep the enthalpy, and pass m = area sqrt(2 density dp) with the density upstream."""

from acausal import Component, Input, Output, Parameter, Variable, der, inflow
from acausal.domains import TwoPhasePort
from acausal.math import clip, maximum, minimum, smooth_root, sqrt
from acausal.typing import Equations, Value
from components.media.refrigerant import onset
from components.smoothing import NEEDLE_SEAT, REFRIGERANT_LINEAR_PRESSURE
from components.two_phase.base import medium_option, pass_through


class Orifice(Component):
    """A fixed restriction: an orifice tube, or the loss of a line."""

    a = TwoPhasePort()
    b = TwoPhasePort()
    area = Parameter("m2", "Section times discharge coefficient, fully open", above=0)
    medium = medium_option()
    m = Variable("kg/s", "Mass flow from a to b", start=0)
    dp = Variable("Pa", "Pressure at a less that at b")
    h_inlet = Variable("J/kg", "Specific enthalpy of what would enter at a")

    def equations(self) -> Equations:
        yield from self._passing(self._either_way())

    def _passing(self, flux: Value) -> Equations:
        yield from pass_through(self.a, self.b)
        yield self.dp == self.a.p - self.b.p
        yield self.m == self.area * flux
        yield self.a.m == self.m
        yield self.h_inlet == inflow(self.a.h)

    def _either_way(self) -> Value:
        """Around zero flow the slope is that of the thinner side, so that flow always rises with pressure."""
        at_a, at_b = _root_density(self.a), _root_density(self.b)
        forward, backward = maximum(self.dp, 0.0) ** 2, minimum(self.dp, 0.0) ** 2
        linear = REFRIGERANT_LINEAR_PRESSURE**2
        blend = (forward * at_a + backward * at_b + linear * at_a * at_b / (at_a + at_b)) / (
            forward + backward + linear
        )
        return blend * smooth_root(self.dp, REFRIGERANT_LINEAR_PRESSURE)


class Valve(Orifice):
    """A shut-off or control valve, whose area is linear in `opening`."""

    opening = Input("", "0 is shut and 1 fully open; a signal is held within these", at_least=0, at_most=1)
    leakage = Parameter("", "Area when shut over that when open", default=1e-6, at_least=0, below=1)

    def equations(self) -> Equations:
        yield from self._passing(self._share(self.opening) * self._either_way())

    def _share(self, opening: Value) -> Value:
        return self.leakage + (1 - self.leakage) * clip(opening, 0.0, 1.0)


class CheckValve(Orifice):
    """Passes flow from a to b only. With `opening` it is a shut-off valve as well."""

    opening = Input("", "0 is shut and 1 free to open; a signal is held within these", default=1, at_least=0, at_most=1)

    def equations(self) -> Equations:
        root = smooth_root(onset(self.dp, REFRIGERANT_LINEAR_PRESSURE), REFRIGERANT_LINEAR_PRESSURE)
        yield from self._passing(clip(self.opening, 0.0, 1.0) * _root_density(self.a) * root)


class ElectronicExpansionValve(Valve):
    """A needle that a motor moves to `opening`, with a lag. Give it a controller, such as a PI on the superheat."""

    time_constant = Parameter("s", "Lag of the needle", default=1.0, above=0)
    position = Output("", "Of the needle, from 0 to 1", start="steady", nominal=1.0)

    def equations(self) -> Equations:
        yield self.time_constant * der(self.position) == clip(self.opening, 0.0, 1.0) - self.position
        yield from self._passing(self._share(self.position) * self._either_way())


class ThermostaticExpansionValve(Valve):
    """Opens in proportion to the superheat: its bulb's temperature less that of boiling at its outlet's pressure.

    `opening` is a shut-off valve in the same body.
    """

    T_sensed = Input("K", "Temperature at the bulb: that of the evaporator's outlet")
    opening = Input("", "0 is shut and 1 free to open; a signal is held within these", default=1, at_least=0, at_most=1)
    static_superheat = Parameter("delta_K", "Superheat at which it starts to open", default=3.0, at_least=0)
    band = Parameter("delta_K", "Further superheat that opens it fully", default=10.0, above=0)
    time_constant = Parameter("s", "Lag of the bulb", default=10.0, above=0)
    T_bulb = Variable("K", "Temperature of the bulb", start="steady", nominal=100.0)
    position = Output("", "Of the needle, from 0 to 1")

    def equations(self) -> Equations:
        lift = (self.T_bulb - self.b.medium.at(self.b.p).T_saturation - self.static_superheat) / self.band
        yield self.time_constant * der(self.T_bulb) == self.T_sensed - self.T_bulb
        yield self.position == 1 - onset(1 - onset(lift, NEEDLE_SEAT), NEEDLE_SEAT)
        yield from self._passing(self._share(self.position * clip(self.opening, 0.0, 1.0)) * self._either_way())


def _root_density(port: TwoPhasePort) -> Value:
    return sqrt(2 / port.medium.at(port.p).volume(inflow(port.h)))
