"""Passages that lose pressure and pass the air on as it is."""

from acausal import Component, Parameter, Variable, require
from acausal.domains import MoistAirPort
from acausal.math import pi, smooth_abs, smooth_root, sqrt
from acausal.typing import Conditions, Equations
from components.correlations import friction_number, rated_loss
from components.media.moist_air import ZERO_CELSIUS, MoistAir
from components.moist_air.streams import by_direction, entering, leaving, passing
from components.smoothing import AIR_FLOW, AIR_LINEAR_PRESSURE, AIR_LINEAR_SHARE, AIR_LINEAR_SPEED


class Duct(Component):
    """An insulated duct that holds no air: dp = (f length / diameter + loss_coefficient) density speed^2 / 2.

    The friction factor f is that of a round tube, laminar or turbulent. For heat or storage, add a Volume.
    """

    a = MoistAirPort()
    b = MoistAirPort()
    length = Parameter("m", "Along the flow", above=0)
    area = Parameter("m2", "Of the cross-section", default=0.04, above=0)
    diameter = Parameter("m", "Hydraulic; by default that of a round duct", default=sqrt(4 * area / pi), above=0)
    roughness = Parameter("m", "Height of the wall's roughness", default=15e-6, at_least=0)
    loss_coefficient = Parameter("", "Sum over its bends, grilles and fittings", default=0.0, at_least=0)
    speed = Variable("m/s", "Mean speed from a to b", nominal=1.0)

    def equations(self) -> Equations:
        yield self.a.m + self.b.m == 0
        yield from passing(self.a, self.b)
        yield from passing(self.b, self.a)
        at_a, at_b = entering(self.a), entering(self.b)
        # Taken at one end's pressure, the density leaves the other's explicit.
        density = by_direction(self.a.m, at_a.density(self.b.p), at_b.density(self.b.p))
        viscosity = by_direction(self.a.m, at_a.viscosity, at_b.viscosity)
        yield self.speed == self.a.m / (density * self.area)
        reynolds = abs(self.a.m) * self.diameter / (self.area * viscosity)
        wall = friction_number(reynolds, self.roughness / self.diameter) * viscosity * self.length / self.diameter**2
        fittings = self.loss_coefficient * density * smooth_abs(self.speed, AIR_LINEAR_SPEED)
        yield self.a.p - self.b.p == (wall + fittings) * self.speed / 2


class Leak(Component):
    """A sharp orifice: m = discharge_coefficient * area * sqrt(2 density dp), with the density upstream."""

    a = MoistAirPort()
    b = MoistAirPort()
    area = Parameter("m2", "Of the opening", above=0)
    discharge_coefficient = Parameter("", "Flow over that of an ideal nozzle", default=0.8, above=0, at_most=1)
    dp = Variable("Pa", "Pressure at a over that at b", nominal=100.0)

    def equations(self) -> Equations:
        yield self.a.m + self.b.m == 0
        yield from passing(self.a, self.b)
        yield from passing(self.b, self.a)
        yield self.dp == self.a.p - self.b.p
        at_a, at_b = (entering(port).density(port.p) for port in (self.a, self.b))
        density = by_direction(self.dp, at_a, at_b, width=AIR_LINEAR_PRESSURE)
        opening = self.discharge_coefficient * self.area
        yield self.a.m == opening * sqrt(2 * density) * smooth_root(self.dp, AIR_LINEAR_PRESSURE)


class OneWay(Component):
    """A passage for air that never flows backwards, with a loss that goes with the square of the flow.

    Two exchangers in a row each look at what the other would send back, which is an algebraic loop. This cuts it.
    """

    a = MoistAirPort()
    b = MoistAirPort()
    rated_flow = Parameter("kg/s", "Flow at the rated loss", default=0.15, above=0)
    rated_drop = Parameter("Pa", "Pressure loss at the rated flow", default=0.0, at_least=0)

    def equations(self) -> Equations:
        yield self.a.m + self.b.m == 0
        yield self.a.p - self.b.p == self.rated_drop * rated_loss(self.a.m / self.rated_flow, width=AIR_LINEAR_SHARE)
        yield from passing(self.a, self.b)
        yield from leaving(self.a, MoistAir(ZERO_CELSIUS))  # never carried anywhere

    def conditions(self) -> Conditions:
        yield require(self.a.m > -AIR_FLOW, "air flows backwards through it. Turn it round, or take it out")
