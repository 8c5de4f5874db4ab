"""The library's vehicle."""

from acausal import Input, Option, Parameter
from acausal.typing import Equations
from components.cabin import Cabin
from components.media import Glycol, Liquid
from components.powertrain import DriveUnit, RoadLoad, Transmission
from systems.vehicles.controls import CabinControl, CoolantControl
from systems.vehicles.cooling import PumpAndTank, Radiator
from systems.vehicles.hvac import Hvac
from systems.vehicles.interface import BaseVehicle


class Vehicle(BaseVehicle):
    """A car whose drive unit can warm its cabin. `load_vehicle` makes one and gives it its numbers.

    body -> transmission -> drive_unit                           speed and torque
    drive_loop -> drive_unit -> hvac -> radiator -> drive_loop   coolant
    cabin -> hvac -> cabin                                       air
    """

    occupants = Parameter("", "Number of people while driving", default=1.0, at_least=0)
    ambient_humidity = Input("", "Relative humidity outside", default=0.5, at_least=0, at_most=1)
    coolant = Option[Liquid]("The liquid in the loop", default=Glycol(0.5, by="volume"))

    def compose(self) -> None:
        self.body = RoadLoad()
        self.transmission = Transmission()
        self.drive_unit = DriveUnit(T_start=self.T_start)
        self.drive_loop = PumpAndTank(T_start=self.T_start, medium=self.coolant)
        self.radiator = Radiator(T_start=self.T_start)
        self.hvac = Hvac(T_start=self.T_start)
        self.cabin = Cabin(T_start=self.T_start, occupants=self.driving * self.occupants)
        self.cabin_control = CabinControl(setpoint=self.setpoint, heater_power=self.hvac.heater.rated_power)
        self.coolant_control = CoolantControl(setpoint=self.setpoint)
        self._connect_drive()
        self._connect_fluids()
        self._connect_weather()
        self._connect_controls()

    def _connect_drive(self) -> None:
        body, transmission, drive_unit = self.body, self.transmission, self.drive_unit
        self.connect(self.speed, body.speed)
        self.connect(self.acceleration, body.acceleration)
        self.connect(self.grade, body.grade)
        self.connect(body.wheel_speed, transmission.wheel_speed)
        self.connect(body.wheel_torque, transmission.wheel_torque)
        self.connect(transmission.speed, drive_unit.speed)
        self.connect(transmission.torque, drive_unit.torque)
        self.connect(self.extra_loss, drive_unit.extra_loss)
        self.connect(self.machine_losses, drive_unit.machine_losses)

    def _connect_fluids(self) -> None:
        self.connect(self.drive_loop.b, self.drive_unit.a)
        self.connect(self.drive_unit.b, self.hvac.liquid_a)
        self.connect(self.hvac.liquid_b, self.radiator.a)
        self.connect(self.radiator.b, self.drive_loop.a)
        self.connect(self.cabin.b, self.hvac.air_a)
        self.connect(self.hvac.air_b, self.cabin.a)

    def _connect_weather(self) -> None:
        exposed = (self.body, self.cabin, self.hvac, self.drive_loop, self.radiator)
        self.connect(self.ambient, *(block.ambient for block in exposed))
        self.connect(self.ambient_humidity, self.cabin.ambient_humidity, self.hvac.ambient_humidity)
        self.connect(self.sun, self.cabin.sun)

    def _connect_controls(self) -> None:
        air, coolant, hvac = self.cabin_control, self.coolant_control, self.hvac
        self.connect(self.driving, air.driving, self.drive_unit.on)
        self.connect(self.cabin.T, self.T_cabin, air.T_cabin, coolant.T_cabin, hvac.T_cabin)
        self.connect(self.drive_unit.T_coolant, self.T_coolant, coolant.T_coolant)
        self.connect(hvac.T_intake, coolant.T_intake)
        self.connect(air.heater_demand, hvac.heater_demand)
        self.connect(air.air_flow, hvac.air_flow)
        self.connect(coolant.exchanger_opening, hvac.exchanger_opening)
        self.connect(coolant.radiator_opening, self.radiator.opening)

    def equations(self) -> Equations:
        yield self.heater_power == self.hvac.heater.power
        yield self.machine_loss == self.drive_unit.machine.loss
        yield self.T_machine == self.drive_unit.machine.T
