"""Ways to cool a machine, as parts that are fitted to its network in any combination.

The concepts are those of Groschup, Komissarov, Stevic and Hameyer. The paper gives few of their sizes: where a
default does not name it as the source, it is assumed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import pi
from typing import Any

from acausal import Input, ModelError, Parameter, System
from acausal.math import exp
from acausal.typing import Equations
from components.correlations.ducts import annulus_nusselt, rectangular_duct_nusselt, round_duct_nusselt
from components.liquid import Jacket
from components.machine.cylinder import radial_resistances, ring
from components.machine.geometry import Geometry
from components.machine.materials import AIR_CONDUCTIVITY, AIR_DENSITY, AIR_PRANDTL, AIR_SPECIFIC_HEAT, AIR_VISCOSITY
from components.machine.phase_change import PhaseChangeMass
from components.machine.spec import Spec, count, must_fit, number, size
from components.thermal import Conductor, FixedTemperature, HeatPath, Resistance

Stages = list[list[Jacket]]
"""Liquid passages in the order of the flow. Those of one stage lie side by side."""


@dataclass(frozen=True, kw_only=True)
class Cooling(Spec):
    """Base of the parts. For a new one, write `fit`."""

    def fit(self, machine: System) -> Stages:
        """Add blocks to the machine and join them to `machine.network`. Returns those that carry the coolant."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Channel(Spec):
    """A rectangular channel that winds `turns` times around the housing. `height` is radial."""

    width: float = size()
    height: float = size()
    turns: float = number("", 1.0)


@dataclass(frozen=True, kw_only=True)
class HousingJacket(Cooling):
    """Channels in the housing, each modelled by itself, one after another or `parallel`."""

    channels: Sequence[Channel]
    parallel: bool = False

    def fit(self, machine: System) -> Stages:
        geometry, housing = machine.geometry, machine.geometry.housing
        if not self.channels:
            raise ModelError("cooling.jacket.channels is empty; a jacket has at least one channel.")
        taken = sum(channel.width * channel.turns for channel in self.channels)
        long = geometry.stator.length + 2 * housing.end_space
        must_fit("The width of all turns of cooling.jacket.channels", taken, "the housing's length", long)
        machine.jackets, around, hollow = [], pi * (geometry.stator.outer_diameter + housing.thickness), 0.0
        for index, channel in enumerate(self.channels):
            must_fit(f"cooling.jacket.channels[{index}].height", channel.height, "housing.thickness", housing.thickness)
            short, wide = sorted((channel.width, channel.height))
            nusselt = partial(rectangular_duct_nusselt, aspect=short / wide)
            machine.jackets.append(_passage(machine, short * wide, 2 * (short + wide), around * channel.turns, nusselt))
            hollow += short * wide * around * channel.turns
        solid = 1 - hollow / (around * housing.thickness * long)
        machine.network.housing.heat_per_volume = solid * geometry.material(housing.material).heat_per_volume
        machine.connect(machine.network.jacket, *(jacket.heat for jacket in machine.jackets))
        return [machine.jackets] if self.parallel else [[jacket] for jacket in machine.jackets]


@dataclass(frozen=True, kw_only=True)
class StatorDucts(Cooling):
    """Round axial ducts, spread over the stator's yoke."""

    ducts: int = count(48)
    diameter: float = size(0.004)

    def fit(self, machine: System) -> Stages:
        stator = machine.geometry.stator
        radii = stator.outer_diameter / 2, stator.slot_radius
        machine.stator_ducts, machine.to_stator_ducts = _ducts(machine, self, "stator_ducts", radii, stator.material)
        machine.connect(machine.to_stator_ducts.a, machine.network.stator.yoke.port)
        return [[machine.stator_ducts]]


@dataclass(frozen=True, kw_only=True)
class RotorDucts(Cooling):
    """Round axial ducts, spread over the laminations of the rotor's yoke."""

    ducts: int = count(12)
    diameter: float = size(0.005)

    def fit(self, machine: System) -> Stages:
        geometry = machine.geometry
        radii = geometry.rotor_yoke_radius, geometry.rotor.inner_diameter / 2
        machine.rotor_ducts, machine.to_rotor_ducts = _ducts(
            machine, self, "rotor_ducts", radii, geometry.rotor.material
        )
        machine.connect(machine.to_rotor_ducts.a, machine.network.rotor.yoke.port)
        return [[machine.rotor_ducts]]


@dataclass(frozen=True, kw_only=True)
class EndWindingCooling(Cooling):
    """Each end winding is enclosed, and the coolant flows around it through a `clearance`, in place of the air."""

    clearance: float = size(0.003)

    def fit(self, machine: System) -> Stages:
        geometry, ends = machine.geometry, (machine.network.drive_end, machine.network.far_end)
        room = geometry.housing.end_space - geometry.winding.overhang
        must_fit("cooling.end_windings.clearance", self.clearance, "housing.end_space less winding.overhang", room)
        # The flow parts at the inlet and runs half way round on either side.
        length = geometry.end_circumference / 2
        width = geometry.end_winding_area / length
        machine.end_jackets = [
            _passage(machine, width * self.clearance, 2 * width, length, annulus_nusselt) for _ in ends
        ]
        for end, jacket in zip(ends, machine.end_jackets, strict=True):
            jacket.film_factor = 0.5  # the winding is one of the passage's two walls
            end.winding_film_factor = 0
            machine.connect(jacket.heat, end.winding.outer)
        return [[jacket] for jacket in machine.end_jackets]


@dataclass(frozen=True, kw_only=True)
class HollowShaft(Cooling):
    """Coolant through a bore in the shaft. With no `bore` given, it is half the shaft's smallest diameter."""

    bore: float | None = size(None)

    def fit(self, machine: System) -> Stages:
        geometry, shaft = machine.geometry, machine.network.rotor.shaft
        thinnest = min(geometry.bearings.bore, geometry.rotor.inner_diameter)
        bore = self.bore or thinnest / 2
        must_fit("cooling.hollow_shaft.bore", bore, "the smaller of bearings.bore and rotor.inner_diameter", thinnest)
        shaft.inner_radius = bore / 2
        machine.shaft_bore = _passage(machine, ring(bore / 2, 0), pi * bore, geometry.stator.length, round_duct_nusselt)
        machine.connect(machine.shaft_bore.heat, shaft.inner)
        return [[machine.shaft_bore]]


@dataclass(frozen=True, kw_only=True)
class HeatPipes(Cooling):
    """Heat pipes in the flux barriers, from the rotor's shoes to its end faces. `resistance` is the paper's."""

    pipes: int = count(24)
    diameter: float = size(0.004)
    resistance: float = number("K/W", 1.59e-3)

    def fit(self, machine: System) -> Stages:
        geometry, rotor = machine.geometry, machine.network.rotor
        radii = geometry.rotor.outer_diameter / 2, geometry.rotor_yoke_radius
        to_pipes = _spreading(geometry, "heat_pipes", self.pipes, self.diameter, radii, geometry.rotor.material)
        machine.heat_pipes = [Resistance(resistance=2 * (to_pipes + self.resistance)) for _ in "ab"]
        for pipes, face in zip(machine.heat_pipes, (rotor.a, rotor.b), strict=True):
            machine.connect(pipes.a, rotor.shoe.port)
            machine.connect(pipes.b, face)
        return []


class _Draught(HeatPath):
    """From the mean temperature of air that flows along walls, at `a`, to its inlet temperature, at `b`."""

    capacity_rate = Parameter("W/K", "Mass flow times specific heat", above=0)
    conductance = Input("W/K", "From the walls to the air")

    def equations(self) -> Equations:
        units = self.conductance / self.capacity_rate
        mean = (1 - exp(-units)) / units  # the mean difference to the walls over that at the inlet
        yield from super().equations()
        yield self.Q == self.conductance * mean / (1 - mean) * (self.a.T - self.b.T)


@dataclass(frozen=True, kw_only=True)
class AirGapFlow(Cooling):
    """Air blown through the gap at `speed`, which enters at the ambient temperature. The fan's power is not counted."""

    speed: float = number("m/s", 20.0, at_most=100)

    def fit(self, machine: System) -> Stages:
        stator, gap, air = machine.geometry.stator, machine.geometry.air_gap, machine.network.gap
        Re, around = AIR_DENSITY * self.speed * 2 * gap / AIR_VISCOSITY, pi * (stator.bore - gap)
        air.axial_film = annulus_nusselt(Re, AIR_PRANDTL, 2 * gap / stator.length) * AIR_CONDUCTIVITY / (2 * gap)
        rate = AIR_DENSITY * AIR_SPECIFIC_HEAT * self.speed * around * gap
        machine.draught = _Draught(capacity_rate=rate, conductance=air.film * 2 * around * stator.length)
        machine.intake = FixedTemperature(T=machine.ambient)
        machine.connect(air.port, machine.draught.a)
        machine.connect(machine.draught.b, machine.intake.port)
        return []


@dataclass(frozen=True, kw_only=True)
class PhaseChange(Cooling):
    """A material beside the magnets that melts. Its range and latent heat are the paper's.

    With no `mass` given, it has the paper's 86.3 mg for each 60.4 J/K of the rotor's laminations and magnets.
    """

    mass: float | None = number("kg", None)
    latent_heat: float = number("J/kg", 250e3)
    solidus: float = number("K", 353.15)
    liquidus: float = number("K", 355.15)
    specific_heat: float = number("J/(kg K)", 2000.0)
    conductance: float = number("W/K", 20.0)

    def fit(self, machine: System) -> Stages:
        rotor = machine.network.rotor
        if self.liquidus <= self.solidus:
            raise ModelError("cooling.phase_change.liquidus must be above its solidus.")
        beside = rotor.magnet if machine.geometry.magnets else rotor.winding
        mass = self.mass or 86.3e-6 / 60.4 * (rotor.yoke.capacity + rotor.shoe.capacity + beside.capacity)
        values = {name: getattr(self, name) for name in ("latent_heat", "solidus", "liquidus", "specific_heat")}
        machine.phase_change = PhaseChangeMass(mass=mass, T_start=machine.T_start, **values)
        machine.to_phase_change = Conductor(conductance=self.conductance)
        machine.connect(beside.port, machine.to_phase_change.a)
        machine.connect(machine.to_phase_change.b, machine.phase_change.port)
        return []


def _passage(machine: System, section: float, perimeter: float, length: float, nusselt: Any) -> Jacket:
    """Any shape as round channels of its hydraulic diameter, so many that section and wetted area are the same."""
    bore = 4 * section / perimeter
    channels = max(perimeter / (pi * bore), 1.0)
    return Jacket(length=length, bore=bore, channels=channels, nusselt=nusselt, T_start=machine.T_start)


def _ducts(
    machine: System, part: StatorDucts | RotorDucts, key: str, radii: tuple[float, float], material: str
) -> tuple[Jacket, Resistance]:
    section, perimeter = part.ducts * ring(part.diameter / 2, 0), part.ducts * pi * part.diameter
    jacket = _passage(machine, section, perimeter, machine.geometry.stator.length, round_duct_nusselt)
    path = Resistance(resistance=_spreading(machine.geometry, key, part.ducts, part.diameter, radii, material))
    machine.connect(path.b, jacket.heat)
    return jacket, path


def _spreading(
    geometry: Geometry, key: str, holes: int, diameter: float, radii: tuple[float, float], material: str
) -> float:
    """From a ring's mean temperature to the walls of holes in it, each of which drains an equal share."""
    must_fit(f"cooling.{key}.diameter", diameter, "the thickness of the iron that holds them", radii[0] - radii[1])
    must_fit(f"cooling.{key}.diameter", diameter, f"the pitch of {holes} of them", pi * sum(radii) / holes)
    reach, conductivity = (ring(*radii) / (pi * holes)) ** 0.5, geometry.material(material).conductivity
    _, to_wall, to_mean = radial_resistances(reach, diameter / 2, conductivity, geometry.stator.length * holes)
    return float(to_wall + to_mean)
