"""People, as the cabin's air sees them."""

from acausal import Component, Input, Parameter, supplied
from acausal.domains import MoistAirPort, ThermalPort
from acausal.math import maximum
from acausal.typing import Balances, Equations
from components.media.moist_air import MoistAir
from components.moist_air.streams import leaving


class Occupants(Component):
    """A source of heat, water vapour and carbon dioxide."""

    port = MoistAirPort()
    heat = ThermalPort()
    count = Input("", "Number of people", default=1.0, at_least=0)
    sensible_heat = Parameter("W", "From each person, besides that in the breath", default=70.0, at_least=0)
    vapour_flow = Parameter("kg/s", "Water from each person", default=4e-5, at_least=0)
    co2_flow = Parameter("kg/s", "Carbon dioxide from each person", default=1e-5, at_least=0)
    T_breath = Parameter("K", "Temperature of both gases", default=303.15, above=0)

    def equations(self) -> Equations:
        breath = self.vapour_flow + self.co2_flow
        divisor = maximum(breath, 1e-30)  # both flows may be zero
        yield self.heat.Q == -self.count * self.sensible_heat
        yield self.port.m == -self.count * breath
        yield from leaving(self.port, MoistAir(self.T_breath, self.vapour_flow / divisor, self.co2_flow / divisor))

    def balances(self) -> Balances:
        yield supplied(-self.heat.Q)
        for quantity, flow in self.port.flows().items():
            yield supplied(-flow, quantity)
