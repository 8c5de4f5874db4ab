"""Sensors. They do not disturb the flow."""

from acausal import Component, Output, inflow
from acausal.domains import TwoPhasePort
from acausal.typing import Equations
from components.two_phase.base import pass_through


class StateSensor(Component):
    """Reads the refrigerant that flows into a junction."""

    port = TwoPhasePort()
    p = Output("Pa", "Absolute pressure")
    h = Output("J/kg", "Specific enthalpy")
    T = Output("K", "Temperature")
    T_saturation = Output("K", "Temperature of boiling at that pressure")
    superheat = Output("delta_K", "0 unless it is all vapour")
    subcooling = Output("delta_K", "0 unless it is all liquid")
    quality = Output("", "Share of vapour by mass; below 0 if subcooled and above 1 if superheated")
    density = Output("kg/m3")

    def equations(self) -> Equations:
        isobar = self.port.medium.at(self.p)
        yield self.port.m == 0
        yield self.port.h == self.h
        yield self.p == self.port.p
        yield self.h == inflow(self.port.h)
        yield self.T == isobar.temperature(self.h)
        yield self.T_saturation == isobar.T_saturation
        yield self.superheat == isobar.superheat(self.h)
        yield self.subcooling == isobar.subcooling(self.h)
        yield self.quality == isobar.quality(self.h)
        yield self.density == isobar.density(self.h)


class FlowSensor(Component):
    """Reads the flows from a to b."""

    a = TwoPhasePort()
    b = TwoPhasePort()
    m = Output("kg/s", "Mass flow")
    enthalpy_flow = Output("W", "Mass flow times the upstream enthalpy")

    def equations(self) -> Equations:
        yield from pass_through(self.a, self.b)
        yield self.a.p == self.b.p
        yield self.m == self.a.m
        yield self.enthalpy_flow == self.a.carried(self.a.h)
