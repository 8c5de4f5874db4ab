"""The thermal, rotational and electrical examples of the Modelica Standard Library, built from blocks."""

from typing import NamedTuple

from acausal import System
from components.control import Relay
from components.electrical import Ground, Resistor, Switch, VoltageSource
from components.rotational import Damper, Fixed, Gear, Inertia, SpeedSensor, Spring, TorqueSource
from components.signals import Ramp, Sine
from components.thermal import Conductor, FixedTemperature, ThermalMass

AMBIENT = 293.15


class Case(NamedTuple):
    system: System
    stop: float
    columns: dict[str, str]
    """For each column of the CSV file, its path in the result, with a leading minus for the opposite sign."""
    gap: float | tuple[float, ...]
    """Between the file and an exact solution, for all columns or for each."""


def two_masses():
    system = System("TwoMasses")
    system.hot, system.cold, system.link = ThermalMass(15, T=373.15), ThermalMass(15, T=273.15), Conductor(10)
    system.connect(system.hot.port, system.link.a)
    system.connect(system.link.b, system.cold.port)
    return Case(system, 1, {"mass1.T": "hot.T", "mass2.T": "cold.T"}, 6.9e-4)


def _cooled_resistor(name, resistance, coefficient, conductance):
    system = System(name)
    system.source, system.ground = VoltageSource(), Ground()
    system.resistor = Resistor(resistance=resistance, temperature_coefficient=coefficient, heat_port=True)
    system.wall, system.outside = Conductor(conductance), FixedTemperature(AMBIENT)
    system.connect(system.resistor.b, system.source.b, system.ground.port)
    system.connect(system.resistor.heat, system.wall.a)
    system.connect(system.wall.b, system.outside.port)
    return system


def controlled_temperature():
    system = _cooled_resistor("ControlledTemperature", 10, 1 / 255, 0.1)
    system.source.voltage = 10
    system.switch, system.mass = Switch(), ThermalMass(1, T=AMBIENT)
    system.setpoint = Ramp(at=2, duration=6, before=298.15, after=323.15)
    system.relay = Relay(low=system.setpoint.y - 1, high=system.setpoint.y + 1, below=1, above=0, u=system.mass.T)
    system.connect(system.source.a, system.switch.a)
    system.connect(system.switch.b, system.resistor.a)
    system.connect(system.resistor.heat, system.mass.port)
    system.connect(system.relay.y, system.switch.closed)
    return Case(system, 10, {"heatCapacitor.T": "mass.T"}, 8.9e-3)


def heating_resistor():
    system = _cooled_resistor("HeatingResistor", 100, 1e-3, 50)
    system.wave = Sine(amplitude=220, frequency=1)
    system.connect(system.wave.y, system.source.voltage)
    system.connect(system.source.a, system.resistor.a)
    return Case(system, 5, {"resistor.i": "resistor.i", "resistor.LossPower": "wall.Q"}, 2.3e-13)


def first():
    system = System("First")
    system.wave, system.drive, system.gear = Sine(amplitude=10, frequency=5), TorqueSource(), Gear(10)
    system.motor, system.shaft, system.load = Inertia(0.1), Inertia(2), Inertia(2)
    system.damper, system.spring, system.housing = Damper(damping=10), Spring(stiffness=1e4), Fixed()
    system.a, system.b = SpeedSensor(), SpeedSensor()
    system.connect(system.wave.y, system.drive.torque)
    system.connect(system.drive.port, system.motor.port, system.gear.a)
    system.connect(system.gear.b, system.shaft.port, system.damper.a, system.spring.a, system.a.port)
    system.connect(system.damper.b, system.housing.port)
    system.connect(system.spring.b, system.load.port, system.b.port)
    columns = {
        "damper.phi_rel": "-a.angle",
        "damper.w_rel": "-a.speed",
        "inertia3.phi": "b.angle",
        "inertia3.w": "b.speed",
    }
    return Case(system, 1, columns, (2.9e-6, 2.1e-4, 2.9e-6, 2.1e-4))


CASES = {
    "TwoMasses": two_masses,
    "ControlledTemperature": controlled_temperature,
    "HeatingResistor": heating_resistor,
    "First": first,
}
"""By the name of the CSV file."""
