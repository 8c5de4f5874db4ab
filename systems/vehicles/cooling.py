"""What drives the coolant round, and what rids it of heat."""

from acausal import Input, Parameter, System
from acausal.domains import LiquidPort
from components.liquid import Diverter, ExpansionTank, FlowSource, Volume
from components.liquid.base import medium_option
from components.thermal import Conductor, FixedTemperature


class _Exposed(System):
    """A mixed volume of coolant that loses heat to the air outside."""

    a = LiquidPort()
    b = LiquidPort()
    ambient = Input("K", "Temperature outside")
    volume = Parameter("m3", "Of the coolant", default=1e-3, above=0)
    conductance = Parameter("W/K", "From the coolant to the air outside", default=0.0, at_least=0)
    T_start = Parameter("K", "Of the coolant", default=293.15, above=0)

    def compose(self) -> None:
        self.liquid = Volume(volume=self.volume, T_start=self.T_start)
        self.wall = Conductor(conductance=self.conductance)
        self.outside = FixedTemperature(T=self.ambient)
        self.connect(self.liquid.heat, self.wall.a)
        self.connect(self.wall.b, self.outside.port)


class PumpAndTank(_Exposed):
    """The coolant of a loop's tank and hoses as one volume, and an ideal pump behind it."""

    flow = Input("kg/s", "That the pump moves from a to b", default=0.1, at_least=0)
    medium = medium_option()

    def compose(self) -> None:
        super().compose()
        self.pump = FlowSource(medium=self.medium)
        self.expansion = ExpansionTank(T_start=self.T_start)
        self.connect(self.a, self.liquid.a)
        self.connect(self.liquid.b, self.expansion.port, self.pump.a)
        self.connect(self.pump.b, self.b)
        self.connect(self.flow, self.pump.m)


class Radiator(_Exposed):
    """A radiator of constant conductance, with a bypass."""

    opening = Input("", "Share of the coolant that passes the radiator", at_least=0, at_most=1)

    def compose(self) -> None:
        super().compose()
        self.bypass = Diverter()
        self.connect(self.a, self.bypass.common)
        self.connect(self.bypass.a, self.liquid.a)
        self.connect(self.liquid.b, self.bypass.b, self.b)
        self.connect(self.opening, self.bypass.opening)
