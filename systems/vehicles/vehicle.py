"""The library's vehicle."""

from typing import Any

from acausal import Input, Option, Output, Parameter, Variable
from acausal.math import maximum, minimum
from acausal.typing import Equations
from components.battery import Battery, PowerLoad
from components.cabin import Cabin
from components.electrical import Ground
from components.liquid import BranchSelector, FourWayValve
from components.media import Glycol, Liquid
from components.media.moist_air import MoistAir
from components.moist_air import OneWay, RamAirFan, Reservoir
from components.powertrain import DriveLimits, DriveUnit, RoadLoad, Transmission
from systems.refrigeration import AirConditioner, HeatPump, RefrigerationSettings
from systems.vehicles.climate_controls import CabinControl, CoolingControl, HeatPumpControl, ModulatingControl
from systems.vehicles.coolant_controls import BatteryControl, CoolantControl, FanControl
from systems.vehicles.cooling import BatteryLoop, HeatingLoop, PumpAndTank, Radiator, chain
from systems.vehicles.hvac import Hvac
from systems.vehicles.interface import BaseVehicle
from systems.vehicles.layout import Layout


class Vehicle(BaseVehicle):
    """A car whose drive unit can warm its cabin. `load_vehicle` makes one and gives it its numbers.

    body -> transmission -> drive_unit -> load -> battery                            power
    drive_loop -> drive_unit -> hvac -> radiator -> chiller_valve -> loop_valve      coolant
    battery_loop -> loop_valve -> chiller_valve                                      coolant
    heating_loop -> hvac.core                                                        coolant
    cabin -> hvac -> cabin, and outside -> fan -> radiator -> refrigeration          air
    """

    occupants = Parameter("", "Number of people while driving", default=1.0, at_least=0)
    ambient_humidity = Input("", "Relative humidity outside", default=0.5, at_least=0, at_most=1)
    base_load = Parameter("W", "Of lights, control units and the like, while driving", default=250.0, at_least=0)
    T_cabin_start = Parameter("K", "Of the cabin's air and interior", default=BaseVehicle.T_start, above=0)
    T_coolant_start = Parameter("K", "Of the loop that heats the cabin", default=BaseVehicle.T_start, above=0)
    T_battery_start = Parameter("K", "Of the battery and its loop", default=BaseVehicle.T_start, above=0)
    coolant = Option[Liquid]("The liquid in the loops", default=Glycol(0.5, by="volume"))
    layout = Option[Layout]("Which parts it has", default=Layout())
    circuit = Option[RefrigerationSettings]("The refrigerant circuit's numbers", default=RefrigerationSettings())
    cabin_humidity = Output("", "Relative humidity of the cabin's air")
    cabin_co2 = Output("", "Carbon dioxide in the cabin's air, by volume")

    def compose(self) -> None:
        self._add_drive()
        self._add_cabin()
        self._add_front_end()
        if self.layout.battery:
            self._add_battery()
        if self.layout.has_refrigerant:
            self._add_refrigeration()
        if self.layout.has_heat_pump:
            self._add_heat_pump_control()
        else:
            self.connect(self.cabin_control.heater_demand, self._heater.demand)
        ceiling = self.heat_pump_control.ceiling if self.layout.has_heat_pump else self._heater.rated_power
        cooling = self.cooling_control.cooling if self.layout.has_refrigerant else 0.0
        self.cabin_control.heater_power = ceiling * (1 - cooling)  # so that the two never work against each other
        self._connect_coolant()
        self._connect_air()

    @property
    def _heater(self) -> Any:
        return (self.heating_loop if self.layout.heater == "coolant" else self.hvac).heater

    def _add_drive(self) -> None:
        T_start = self.T_start if self.layout.heater == "coolant" else self.T_coolant_start
        self.body = body = RoadLoad()
        self.transmission = transmission = Transmission()
        self.drive_unit = unit = DriveUnit(T_start=T_start)
        self.drive_loop = PumpAndTank(ambient=self.ambient, T_start=T_start, medium=self.coolant)
        self.coolant_control = control = CoolantControl(
            setpoint=self.setpoint,
            ambient=self.ambient,
            strict=float(self.layout.modulates),
            heat_to_cabin=float(self.layout.waste_heat_to_cabin),
        )
        self.connect(self.speed, body.speed)
        self.connect(self.acceleration, body.acceleration)
        self.connect(self.grade, body.grade)
        self.connect(self.ambient, body.ambient)
        self.connect(body.wheel_speed, transmission.wheel_speed)
        self.connect(body.wheel_torque, transmission.wheel_torque)
        self.connect(transmission.speed, unit.speed)
        self.connect(transmission.torque, unit.torque)
        self.connect(self.extra_loss, unit.extra_loss)
        self.connect(self.machine_losses, unit.machine_losses)
        self.connect(self.driving, unit.on)
        self.connect(unit.T_coolant, self.T_coolant, control.T_coolant)
        self.connect(self.T_machine, control.T_machine)
        self.connect(control.pump_demand, self.drive_loop.demand)

    def _add_cabin(self) -> None:
        has_core, saturation = self.layout.heater == "coolant", MoistAir.saturation_pressure
        self.cabin = cabin = Cabin(
            T_start=self.T_cabin_start,
            T_shell_start=self.T_start,
            occupants=self.driving * self.occupants,
            # It starts with as much water as the air outside.
            humidity_start=minimum(
                self.ambient_humidity * saturation(self.T_start) / saturation(self.T_cabin_start), 1
            ),
        )
        self.hvac = hvac = Hvac(
            T_start=self.T_start,
            T_exchanger_start=self.drive_unit.T_start,
            T_core_start=self.T_coolant_start,
            has_condenser=self.layout.has_heat_pump and not has_core,
            has_core=has_core,
        )
        if has_core:
            self.heating_loop = HeatingLoop(ambient=self.ambient, T_start=self.T_coolant_start, medium=self.coolant)
        self.cabin_control: Any = (ModulatingControl if self.layout.modulates else CabinControl)(setpoint=self.setpoint)
        air, coolant = self.cabin_control, self.coolant_control
        self.connect(self.ambient, cabin.ambient, hvac.ambient)
        self.connect(self.ambient_humidity, cabin.ambient_humidity, hvac.ambient_humidity)
        self.connect(self.sun, cabin.sun)
        self.connect(self.driving, air.driving)
        self.connect(cabin.T, self.T_cabin, air.T_cabin, coolant.T_cabin, hvac.T_cabin)
        self.connect(cabin.relative_humidity, self.cabin_humidity)
        self.connect(cabin.co2, self.cabin_co2)
        self.connect(hvac.T_intake, coolant.T_intake)
        self.connect(air.air_flow, hvac.air_flow)
        self.connect(coolant.exchanger_opening, hvac.exchanger_opening)

    def _add_front_end(self) -> None:
        self.outside = Reservoir(self.ambient, self.ambient_humidity, extra_ports=1)
        self.fan = RamAirFan(speed=self.speed)
        self.radiator = Radiator(T_start=self.T_start)
        self.shroud = OneWay()
        self.fan_control = FanControl(T_coolant=self.T_coolant)
        self.connect(self.coolant_control.radiator_opening, self.radiator.opening, self.fan_control.radiator_opening)
        self.connect(self.fan_control.command, self.fan.command)

    def _add_battery(self) -> None:
        self.battery_power = Output("W", "At the terminals; negative while it charges")
        self.traction_power = Output("W", "Electrical, of machine and inverter")
        self.battery_heater_power = Output("W", "Electrical")
        self.auxiliary_power = Output("W", "Of the DC-DC converter and the charger's loss")
        self.usable_energy = Output("J", "Of the full battery")
        self.T_battery = Output("K", "Temperature of the cells")
        self.state_of_charge = Output("", "Share of the usable charge that is left")
        self.demand = Variable("W", "Of all consumers")
        self.limits = DriveLimits(self.speed, self.body.force, self.body.mass + self.body.rotating_mass)
        self.battery = battery = Battery(ambient=self.ambient, T_start=self.T_battery_start)
        self.load = PowerLoad(power=self.demand)
        self.ground = Ground()
        self.battery_loop = loop = BatteryLoop(ambient=self.ambient, T_start=self.T_battery_start)
        self.loop_valve = FourWayValve()
        self.battery_control = control = BatteryControl(
            T_coolant=self.T_coolant,
            ambient=self.ambient,
            driving=self.driving,
            heat_to_battery=float(self.layout.waste_heat_to_battery),
        )
        self.connect(battery.a, self.load.a)
        self.connect(battery.b, self.load.b, self.ground.port)
        self.connect(battery.source_voltage, self.load.source_voltage)
        self.connect(battery.source_resistance, self.load.source_resistance)
        self.connect(battery.heat, loop.cells)
        self.connect(battery.T, self.T_battery, control.T_battery)
        self.connect(battery.soc, self.state_of_charge)
        self.connect(self.drive_unit.power, self.traction_power)
        self.connect(loop.heater.power, self.battery_heater_power)
        self.connect(loop.T_inlet, control.T_inlet)
        self.connect(self.coolant_control.heated, control.heated)
        self.connect(self.coolant_control.pump_demand, control.drive_pump)
        self.connect(control.needs_radiator, self.coolant_control.cools_battery)
        self.connect(control.heating, loop.heating)
        self.connect(control.pump_demand, loop.demand)
        self.connect(control.serial, self.loop_valve.serial)

        pumps = [self.drive_loop, loop, *([self.heating_loop] if self.layout.heater == "coolant" else [])]
        moving = self.fan.power + self.hvac.blower.power + sum(each.pump_power for each in pumps)
        loop.dcdc.load = self.driving * self.base_load + moving

    def _add_refrigeration(self) -> None:
        self.compressor_power = Output("W", "Electrical")
        self.refrigerant_mass = Output("kg", "In the whole circuit")
        shared = {"settings": self.circuit, "T_start": self.T_start}
        self.refrigeration: Any = (
            HeatPump(heats=self.layout.heater, T_heater_start=self.T_coolant_start, **shared)
            if self.layout.has_heat_pump
            else AirConditioner(**shared)
        )
        self.chiller_valve = BranchSelector(second_share=0.0)
        self.cooling_control = control = CoolingControl(
            self.T_cabin, self.setpoint, self.ambient, self.driving * float(self.layout.air_conditioning)
        )
        circuit = self.refrigeration
        self.connect(self.battery_control.calls_for_cooling, control.battery_is_hot)
        self.connect(control.chilling, self.battery_control.chilling, self.chiller_valve.first_share)
        self.connect(circuit.power, self.compressor_power)
        self.connect(circuit.refrigerant_mass, self.refrigerant_mass)
        self.connect(circuit.T_condensing, self.fan_control.T_condensing)
        self.connect(control.cooling, circuit.cooling, self.coolant_control.cooling)
        if not self.layout.modulates:
            self.coolant_control.strict = control.available
        if not self.layout.has_heat_pump:
            self.connect(control.chilling, circuit.chilling)
            self.connect(control.speed_limit, circuit.speed_limit)
            self.fan_control.condensing = circuit.speed / circuit.control.top_speed

    def _add_heat_pump_control(self) -> None:
        circuit, source = self.refrigeration, self.layout.heat_source
        self.heat_pump_control = control = HeatPumpControl(
            T_coolant=self.T_coolant,
            ambient=self.ambient,
            heater_power=self._heater.rated_power,
            driving=self.driving,
            from_ambient=float(source != "drive-unit"),
            from_drive_unit=float(source != "ambient"),
        )
        self.connect(self.cabin_control.heater_demand, control.demand)
        self.connect(self.cooling_control.speed_limit, control.cooling_speed)
        self.connect(circuit.heating_power, control.delivered)
        self.connect(circuit.T_supply, control.T_supply)
        self.connect(control.top_up, self._heater.demand)
        self.connect(control.supply_setpoint, circuit.supply_setpoint)
        self.connect(control.ambient_source, circuit.ambient_source)
        self.connect(control.speed_limit, circuit.speed_limit)
        turning = circuit.speed / circuit.control.top_speed
        self.chiller_valve.second_share = control.coolant_source
        self.fan_control.condensing = (1 - control.heating) * turning
        self.fan_control.evaporating = control.ambient_source * turning
        circuit.heating = control.heating
        circuit.chilling = maximum(self.cooling_control.chilling, control.coolant_source)

    def _connect_coolant(self) -> None:
        hvac, layout = self.hvac, self.layout
        drive: list[Any] = [self.drive_unit, (hvac.liquid_a, hvac.liquid_b), self.radiator]
        battery: list[Any] = []
        if layout.has_refrigerant:
            valve, circuit = self.chiller_valve, self.refrigeration
            battery.append((valve.first_a, valve.first_b))
            drive.append((valve.second_a, valve.second_b))
            chain(self, valve.to_branch, (circuit.chiller_a, circuit.chiller_b), valve.from_branch)
        if layout.battery:
            joint = self.loop_valve
            drive.append((joint.first_a, joint.first_b))
            chain(self, self.battery_loop.b, (joint.second_a, joint.second_b), *battery, self.battery_loop.a)
        chain(self, self.drive_loop.b, *drive, self.drive_loop.a)
        if layout.heater == "coolant":
            condenser = [(circuit.heater_a, circuit.heater_b)] if layout.has_heat_pump else []
            chain(self, self.heating_loop.b, (hvac.core_a, hvac.core_b), *condenser, self.heating_loop.a)

    def _connect_air(self) -> None:
        hvac, front = self.hvac, [self.fan, (self.radiator.air_a, self.radiator.air_b), self.shroud]
        chain(self, self.cabin.b, (hvac.air_a, hvac.air_b), self.cabin.a)
        if self.layout.has_refrigerant:
            circuit = self.refrigeration
            front.append((circuit.outdoor_a, circuit.outdoor_b))
            chain(self, hvac.to_evaporator, (circuit.evaporator_a, circuit.evaporator_b), hvac.from_evaporator)
        else:
            self.idle_evaporator = OneWay(self.circuit.cabin_air_flow, self.circuit.cabin_air_drop)
            chain(self, hvac.to_evaporator, self.idle_evaporator, hvac.from_evaporator)
        if hvac.has_condenser:
            chain(self, hvac.to_condenser, (circuit.heater_a, circuit.heater_b), hvac.from_condenser)
        chain(self, self.outside.port, *front, self.outside.extra[0])

    def equations(self) -> Equations:
        yield self.heater_power == self._heater.power
        yield self.machine_loss == self.drive_unit.machine.loss
        yield self.T_machine == self.drive_unit.machine.T
        if self.layout.battery:
            heating = self.heater_power + self.battery_heater_power
            compressor = self.compressor_power if self.layout.has_refrigerant else 0.0
            yield self.demand == self.traction_power + heating + compressor + self.auxiliary_power
            yield self.battery_power == -self.battery.v * self.battery.i
            yield self.auxiliary_power == self.battery_loop.dcdc.power + self.drive_unit.charger_heat
            yield self.usable_energy == self.battery.usable_energy
