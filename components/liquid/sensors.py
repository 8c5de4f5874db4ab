"""Sensors, which do not disturb the liquid."""

from acausal import Component, Output, inflow
from acausal.domains import LiquidPort
from acausal.typing import Equations
from components.liquid.base import medium_option, pass_through


class TemperatureSensor(Component):
    """The temperature of the mixture that flows into a junction; where nothing flows, that of its neighbours' mean."""

    port = LiquidPort()
    medium = medium_option()
    T = Output("K", "Temperature")

    def equations(self) -> Equations:
        yield self.port.m == 0
        yield self.port.h == 0  # nothing ever leaves
        yield self.T == self.port.medium.temperature(inflow(self.port.h))


class PressureSensor(Component):
    """The pressure at a junction."""

    port = LiquidPort()
    medium = medium_option()
    p = Output("Pa", "Absolute pressure")

    def equations(self) -> Equations:
        yield self.port.m == 0
        yield self.port.h == 0  # nothing ever leaves
        yield self.p == self.port.p


class FlowSensor(Component):
    """The flow through a line."""

    a = LiquidPort()
    b = LiquidPort()
    medium = medium_option()
    m = Output("kg/s", "Mass flow from a to b")
    H = Output("W", "Enthalpy flow from a to b, counted from liquid at 0 degC")

    def equations(self) -> Equations:
        yield from pass_through(self.a, self.b)
        yield self.a.p == self.b.p
        yield self.m == self.a.m
        yield self.H == self.a.carried(self.a.h)
