"""Boundaries and imposed flows, for test rigs."""

from acausal import Component, Input, supplied
from acausal.domains import TwoPhasePort
from acausal.typing import Balances, Conditions, Equations
from components.two_phase.base import medium_option, pass_through


class Reservoir(Component):
    """An endless supply of refrigerant, which also takes whatever flows into it."""

    port = TwoPhasePort()
    p = Input("Pa", "Absolute pressure", above=0)
    h = Input("J/kg", "Specific enthalpy of what it supplies")
    medium = medium_option()

    def equations(self) -> Equations:
        yield self.port.p == self.p
        yield self.port.h == self.h

    def conditions(self) -> Conditions:
        yield from self.port.medium.conditions(self.p)

    def balances(self) -> Balances:
        for quantity, flow in self.port.flows().items():
            yield supplied(-flow, quantity)


class FlowSource(Component):
    """Moves a given flow of refrigerant against any pressure, and keeps its enthalpy."""

    a = TwoPhasePort()
    b = TwoPhasePort()
    m = Input("kg/s", "Mass flow from a to b")
    medium = medium_option()

    def equations(self) -> Equations:
        yield from pass_through(self.a, self.b)
        yield self.a.m == self.m
