"""A van composed from blocks, whose cabin is warmed by the drive unit's coolant and a PTC.

python examples/own_vehicle.py
acausal drive --vehicle examples/own_vehicle.py --cycle udds --ambient -7
"""

from acausal import Output, Parameter
from acausal.math import clip, smooth_step
from components.cabin import Cabin, PtcHeater
from components.exchangers import LiquidAirExchanger
from components.liquid import Diverter, ExpansionTank, FlowSource
from components.media import Glycol
from components.moist_air import Blower
from components.powertrain import DriveUnit, RoadLoad, Transmission
from systems import drive
from systems.vehicles import BaseVehicle


class Van(BaseVehicle):
    usable_energy = Parameter("J", default="75 kWh")
    battery_power = Output("W")

    def compose(self):
        start = self.T_start
        self.body = RoadLoad(mass="2.6 t", drag_area=1.2, rolling_resistance=0.01, wheel_radius=0.35)
        self.body.speed, self.body.acceleration, self.body.grade = self.speed, self.acceleration, self.grade
        self.gear = Transmission(ratio=10, wheel_speed=self.body.wheel_speed, wheel_torque=self.body.wheel_torque)
        self.unit = DriveUnit(speed=self.gear.speed, torque=self.gear.torque, on=self.driving, T_start=start)
        self.unit.extra_loss, self.unit.machine_losses = self.extra_loss, self.machine_losses
        self.cabin = Cabin(ambient=self.ambient, sun=self.sun, infiltration=0.03, T_start=start)

        self.pump, self.tank = FlowSource(m=0.15, medium=Glycol(0.5)), ExpansionTank(T_start=start)
        self.bypass = Diverter(opening=smooth_step(self.unit.T_coolant - self.cabin.T, 0, 2))
        self.exchanger = LiquidAirExchanger(conductance=200, T_start=start)
        self.connect(self.pump.b, self.unit.a)
        self.connect(self.unit.b, self.bypass.common)
        self.connect(self.bypass.a, self.exchanger.liquid_a)
        self.connect(self.exchanger.liquid_b, self.bypass.b, self.tank.port, self.pump.a)

        self.blower = Blower(volume_flow=0.12 * self.driving)
        self.heater = PtcHeater(rated_power="6 kW", T_start=start)
        self.heater.demand = self.driving * clip(3000 * (self.setpoint + 1 - self.cabin.T), 0, 6000)
        self.connect(self.cabin.b, self.blower.a)
        self.connect(self.blower.b, self.exchanger.air_a)
        self.connect(self.exchanger.air_b, self.heater.a)
        self.connect(self.heater.b, self.cabin.a)

    def equations(self):
        yield self.heater_power == self.heater.power
        yield self.battery_power == self.unit.power + self.heater.power + self.blower.power
        yield self.machine_loss == self.unit.machine.loss
        yield self.T_cabin == self.cabin.T
        yield self.T_machine == self.unit.machine.T
        yield self.T_coolant == self.unit.T_coolant


van = Van()

if __name__ == "__main__":
    trip = drive(van, "udds", ambient="-7 degC")
    print(f"{trip.range / 1e3:.0f} km of range; the heater takes {trip.heater_energy / trip.battery_energy:.0%}.")
