"""The vehicle's controllers."""

from acausal import Component, Discrete, Input, Output, Parameter, when
from acausal.math import smooth_step
from acausal.typing import Equations, Events


class CabinControl(Component):
    """A relay on the cabin's air switches the heater. The blower runs at one flow from departure."""

    T_cabin = Input("K")
    setpoint = Input("K")
    driving = Input("", "1 from departure, 0 before")
    heater_power = Input("W", "Asked of the heater when it is on")
    band = Parameter("delta_K", "On at this far below the set point, off at this far above", default=2.0, above=0)
    blower_flow = Parameter("m3/s", "While driving", default=0.3, at_least=0)
    on = Discrete("", "1 while the cabin calls for heat", start=0)
    heater_demand = Output("W")
    air_flow = Output("m3/s")

    def equations(self) -> Equations:
        yield self.heater_demand == self.driving * self.on * self.heater_power
        yield self.air_flow == self.driving * self.blower_flow

    def events(self) -> Events:
        yield when(self.T_cabin < self.setpoint - self.band, on=1)
        yield when(self.T_cabin > self.setpoint + self.band, on=0)


class CoolantControl(Component):
    """Two thermostats, which move their valves gradually and so cause no events.

    The cabin's exchanger is bypassed while the coolant is colder than the air, or the cabin is too warm.
    """

    T_coolant = Input("K", "Leaving the drive unit")
    T_intake = Input("K", "Of the air that enters the exchanger")
    T_cabin = Input("K")
    setpoint = Input("K", "Of the cabin")
    exchanger_band = Parameter("delta_K", "Span over which the exchanger's valve moves", default=2.0, above=0)
    cabin_margin = Parameter("delta_K", "Above the set point, where that valve starts to shut", default=3.0, at_least=0)
    T_radiator = Parameter("K", "Of the coolant, where the radiator starts to open", default=333.15, above=0)
    radiator_band = Parameter("delta_K", "Span over which the radiator's valve moves", default=5.0, above=0)
    exchanger_opening = Output("")
    radiator_opening = Output("")

    def equations(self) -> Equations:
        useful = smooth_step(self.T_coolant - self.T_intake, 0.0, self.exchanger_band)
        too_warm = smooth_step(self.T_cabin - self.setpoint - self.cabin_margin, 0.0, self.exchanger_band)
        yield self.exchanger_opening == useful * (1 - too_warm)
        yield self.radiator_opening == smooth_step(self.T_coolant - self.T_radiator, 0.0, self.radiator_band)
