"""The air's way from the cabin and back."""

from acausal import Input, Output, Parameter, System
from acausal.domains import LiquidPort, MoistAirPort
from acausal.typing import Equations
from components.cabin import PtcHeater
from components.exchangers import LiquidAirExchanger
from components.liquid import Diverter
from components.moist_air import Blower, RecirculationFlap, Reservoir


class Hvac(System):
    """Flap, blower, coolant-to-air exchanger and heater. The coolant can bypass the exchanger."""

    air_a = MoistAirPort("From the cabin")
    air_b = MoistAirPort("To the cabin")
    liquid_a = LiquidPort()
    liquid_b = LiquidPort()
    ambient = Input("K", "Temperature outside")
    ambient_humidity = Input("", "Relative humidity outside", default=0.5, at_least=0, at_most=1)
    T_cabin = Input("K", "Temperature of the air from the cabin")
    air_flow = Input("m3/s", "Through the blower")
    heater_demand = Input("W", "Electrical power asked of the heater")
    exchanger_opening = Input("", "Share of the coolant that passes the exchanger")
    recirculation = Input("", "Share of cabin air in the intake", default=1.0, at_least=0, at_most=1)
    T_start = Parameter("K", "Of the heater and the coolant", default=293.15, above=0)
    T_intake = Output("K", "Temperature of the air behind the flap")

    def compose(self) -> None:
        self.outside = Reservoir(T=self.ambient, relative_humidity=self.ambient_humidity)
        self.flap = RecirculationFlap(recirculation=self.recirculation)
        self.blower = Blower()
        self.exchanger = LiquidAirExchanger(conductance=150, T_start=self.T_start)
        self.heater = PtcHeater(T_start=self.T_start)
        self.bypass = Diverter()

        self.connect(self.air_a, self.flap.cabin)
        self.connect(self.outside.port, self.flap.fresh)
        self.connect(self.flap.outlet, self.blower.a)
        self.connect(self.blower.b, self.exchanger.air_a)
        self.connect(self.exchanger.air_b, self.heater.a)
        self.connect(self.heater.b, self.air_b)

        self.connect(self.liquid_a, self.bypass.common)
        self.connect(self.bypass.a, self.exchanger.liquid_a)
        self.connect(self.exchanger.liquid_b, self.bypass.b, self.liquid_b)

        self.connect(self.air_flow, self.blower.volume_flow)
        self.connect(self.heater_demand, self.heater.demand)
        self.connect(self.exchanger_opening, self.bypass.opening)

    def equations(self) -> Equations:
        # A sensor in the duct would also see air flowing back from the exchanger, and so close a loop with its valve.
        yield self.T_intake == self.recirculation * self.T_cabin + (1 - self.recirculation) * self.ambient
