"""The electric coolant heater."""

from acausal import Input, Output, Parameter, supplied
from acausal.math import clip, smooth_step
from acausal.typing import Balances, Equations
from components.liquid.base import MixedCell
from components.smoothing import HEATER_CUT_OFF


class Heater(MixedCell):
    """A mixed volume with a heating element. Its power fades to nothing as the liquid nears `T_limit`."""

    volume = Parameter("m3", "Of the liquid, and as much again as stands for the element", default=5e-4, above=0)
    demand = Input("W", "Electrical power asked for")
    rated_power = Parameter("W", "The most that it draws", default=7000.0, at_least=0)
    efficiency = Parameter("", "Share of the power that reaches the liquid", default=1.0, above=0, at_most=1)
    T_limit = Parameter("K", "Liquid temperature at which it draws nothing", default=363.15, above=0)
    power = Output("W", "Electrical power drawn")

    def equations(self) -> Equations:
        available = self.rated_power * smooth_step(self.T_limit - self.T, 0.0, HEATER_CUT_OFF)
        yield self.power == clip(self.demand, 0.0, available)
        yield self.a.p == self.b.p
        yield from self._mixing(self.efficiency * self.power)

    def balances(self) -> Balances:
        yield from super().balances()
        yield supplied(self.efficiency * self.power)
