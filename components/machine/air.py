"""The air in a machine: the gap, and the space at each end with what stands in it. The air stores no heat."""

from __future__ import annotations

from math import pi, sqrt

from acausal import Input, Output, Parameter, Variable
from acausal.domains import ThermalPort
from acausal.math import smooth_abs
from acausal.typing import Equations, Value
from components.correlations import rotating
from components.machine.cores import Part
from components.machine.cylinder import Node, contact, cylinder, ring
from components.machine.materials import AIR_CONDUCTIVITY, AIR_DENSITY, AIR_PRANDTL, AIR_VISCOSITY
from components.smoothing import ROTOR_SURFACE_SPEED
from components.thermal import Conductor, Convection, HeatSource

_KINEMATIC_VISCOSITY = AIR_VISCOSITY / AIR_DENSITY


class AirGap(Part):
    """The air between rotor and stator, with films that follow the speed."""

    rotor = ThermalPort("The rotor's surface")
    teeth = ThermalPort("The tips of the teeth")
    slots = ThermalPort("The openings of the slots")
    port = ThermalPort("The air")
    speed = Input("rad/s", "Of the rotor")
    loss = Input("W", "Heat that arises in the air", default=0)
    film_factor = Parameter("", "The film coefficient over that of the correlation", default=1, above=0)
    axial_film = Parameter(
        "W/(m2 K)", "Of air blown through; it adds to the rotation's as a cube", default=0, at_least=0
    )
    roughness = Parameter("", "Drag over that of smooth walls; 2.5 with open slots", default=2.5, at_least=0)
    T = Variable("K", "Temperature of the air")
    film = Variable("W/(m2 K)", "From each wall to the air")
    windage = Output("W", "Power lost to the air's drag")

    def compose(self) -> None:
        stator = self.geometry.stator
        openings = stator.slots * stator.slot_opening * stator.length
        self.friction = HeatSource(Q=self.loss)
        self.rotor_film = Convection(pi * self.geometry.rotor.outer_diameter * stator.length, self.film)
        self.teeth_film = Convection(pi * stator.bore * stator.length - openings, self.film)
        self.slot_film = Convection(openings, self.film)
        self.connect(self.port, self.friction.port, self.rotor_film.b, self.teeth_film.b, self.slot_film.b)
        self.connect(self.rotor, self.rotor_film.a)
        self.connect(self.teeth, self.teeth_film.a)
        self.connect(self.slots, self.slot_film.a)

    def equations(self) -> Equations:
        gap, stator = self.geometry.air_gap, self.geometry.stator
        radius = (stator.bore - gap) / 2
        drag = rotating.windage_number(abs(self.speed) * radius * gap / _KINEMATIC_VISCOSITY, gap / radius)
        yield self.T == self.port.T
        yield self.film == self.film_factor * (self._rotation_film(radius, gap) ** 3 + self.axial_film**3) ** (1 / 3)
        yield (
            self.windage == self.roughness * drag * AIR_VISCOSITY * pi * self.speed**2 * radius**3 * stator.length / gap
        )

    def _rotation_film(self, radius: float, gap: float) -> Value:
        Ta = rotating.taylor_number(self.speed, radius, gap, _KINEMATIC_VISCOSITY)
        if self.geometry.gap_correlation == "groschup":  # two films in series, on a length of two gaps
            return rotating.groschup_gap_nusselt(Ta, AIR_PRANDTL) * AIR_CONDUCTIVITY / gap
        Nu = rotating.rosen_gap_nusselt(Ta / rotating.gap_shape_factor(radius, gap))
        return Nu * AIR_CONDUCTIVITY / (gap * sqrt(8 / 3))


class EndRegion(Part):
    """One end of the machine: end winding, bearing, end cap and the air between them."""

    slots = ThermalPort("The end of the winding in the slots")
    stator = ThermalPort("The stator core's end face")
    rotor = ThermalPort("The rotor core's end face")
    shaft = ThermalPort("The shaft where it leaves the core")
    wall = ThermalPort("The housing's inner surface")
    flange = ThermalPort("The housing's end face")
    outside = ThermalPort("The end cap's outer face")
    speed = Input("rad/s", "Of the rotor")
    copper_loss = Input("W", "In the end winding", default=0)
    bearing_loss = Input("W", default=0)
    winding_film_factor = Parameter("", "The end winding's film over that of the correlation", default=1, at_least=0)
    T_air = Variable("K", "Temperature of the air")
    u = Variable("m/s", "Speed of the rotor's surface")

    def compose(self) -> None:
        self._solids()
        self._films()

    def equations(self) -> Equations:
        yield self.u == smooth_abs(self.speed * self.geometry.rotor.outer_diameter / 2, ROTOR_SURFACE_SPEED)
        yield self.T_air == self.cap_film.b.T

    def _solids(self) -> None:
        geometry, stator, housing, bearings = (
            self.geometry,
            self.geometry.stator,
            self.geometry.housing,
            self.geometry.bearings,
        )
        wires = geometry.wound(geometry.winding, geometry.winding.end_impregnation, geometry.end_packing)
        self.winding = cylinder(
            wires, stator.bore / 2 + geometry.end_thickness, stator.bore / 2, geometry.winding.overhang
        )
        self.winding.loss = self.copper_loss
        # Heat runs along the wires, which are bent: each half of a turn's end is longer than the overhang.
        straightness = min(2 * geometry.winding.overhang / geometry.winding.end_length, 1)
        self.winding.axial_conductivity = (wires.axial_conductivity or wires.conductivity) * straightness**2
        self.connect(self.slots, self.winding.a)

        seat, rim, steel = bearings.outer_diameter / 2, stator.outer_diameter / 2, geometry.material(bearings.material)
        stub = ring(bearings.bore / 2, 0)
        capacity = steel.heat_per_volume * ring(seat, bearings.bore / 2) * bearings.width
        capacity += steel.heat_per_volume * stub * (housing.end_space + bearings.width)
        self.bearing = Node(capacity=capacity, loss=self.bearing_loss)
        along_shaft = housing.end_space / (steel.conductivity * stub)
        self.inner_race = Conductor(conductance=1 / (along_shaft + 1 / (2 * bearings.conductance)))
        self.outer_race = Conductor(conductance=2 * bearings.conductance)
        self.cap = cylinder(geometry.material(housing.material), rim, seat, housing.cap_thickness)
        self.joint = contact(ring(rim + housing.thickness, rim), housing.cap_gap)
        self.connect(self.shaft, self.inner_race.a)
        self.connect(self.inner_race.b, self.bearing.port, self.outer_race.a)
        self.connect(self.outer_race.b, self.cap.inner)
        self.connect(self.cap.outer, self.joint.a)
        self.connect(self.joint.b, self.flange)
        self.connect(self.cap.b, self.outside)
        for node in (self.winding, self.bearing, self.cap):
            node.T_start = self.T_start

    def _films(self) -> None:
        geometry, stator, bearings = self.geometry, self.geometry.stator, self.geometry.bearings
        rim, seat, hub = stator.outer_diameter / 2, bearings.outer_diameter / 2, geometry.rotor.inner_diameter / 2
        still, turning = rotating.end_space_film(self.u), rotating.rotor_end_film(self.u)
        rotor_face = ring(geometry.rotor.outer_diameter / 2, hub)
        if coils := geometry.field_winding:
            rotor_face += coils.poles * 2 * coils.coil_width * coils.end_length
        self.winding_film = Convection(
            geometry.end_winding_area, self.winding_film_factor * rotating.end_winding_film(self.u)
        )
        self.stator_film = Convection(ring(rim, stator.slot_radius), still)
        self.rotor_film = Convection(rotor_face, turning)
        self.shaft_film = Convection(max(ring(hub, bearings.bore / 2), 0), turning)
        self.wall_film = Convection(2 * pi * rim * geometry.housing.end_space, rotating.housing_film(self.u))
        self.bearing_film = Convection(ring(seat, bearings.bore / 2), still)
        self.cap_film = Convection(ring(rim, seat), still)
        self.connect(self.winding_film.a, self.winding.outer, self.winding.inner)
        self.connect(self.stator_film.a, self.stator)
        self.connect(self.rotor_film.a, self.rotor)
        self.connect(self.shaft_film.a, self.shaft)
        self.connect(self.wall_film.a, self.wall)
        self.connect(self.bearing_film.a, self.bearing.port)
        self.connect(self.cap_film.a, self.cap.a)
        films = (self.winding_film, self.stator_film, self.rotor_film, self.shaft_film, self.wall_film)
        self.connect(*(film.b for film in (*films, self.bearing_film, self.cap_film)))
