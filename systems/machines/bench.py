"""A machine on a test bench, and the three ways to load it: at its limit, along a profile, and in a car."""

from __future__ import annotations

from acausal import Input, Option, Parameter, System, Variable, der
from acausal.math import clip, maximum, minimum
from acausal.typing import Equations
from components.control import LossMode
from components.liquid import FlowSource, Pipe, Reservoir, Volume
from components.machine import Gearbox
from components.powertrain import RoadLoad
from components.signals import Table
from components.thermal import Conductor, FixedTemperature, HeatSource
from systems.machines.design import Design


class Bench(System):
    """An ideal pump draws coolant at a set temperature and sends it through inverter and machine to a tank.

    Give it `speed` and `torque`. The inverter is there only for the heat of loss mode, `inverter_loss`.
    """

    design: Option[Design] = Option("The machine")
    cooling: Option[str | None] = Option("A concept or parts, as for Design.cooling", default=None)
    speed = Input("rad/s")
    torque = Input("N m")
    inverter_loss = Input("W", default=0)
    ambient = Input("K", "Temperature of the air", default=298.15)
    inlet = Input("K", "Temperature of the coolant supplied. The default is the design's")
    flow = Input("m3/s", "Of the coolant. The default is the design's", at_least=0)
    T_start = Parameter("K", "Of machine and coolant", default=298.15)

    def compose(self) -> None:
        self.inlet.default, self.flow.default = self.design.coolant.inlet, self.design.coolant.flow
        start, medium = self.T_start, self.design.medium
        self.supply = Reservoir(T=self.inlet, medium=medium)
        self.pump = FlowSource(m=self.flow * medium.density(self.inlet))
        self.feed = Pipe(length=0.5, bore=0.019, T_start=start)
        self.inverter = Volume(volume=2e-4, T_start=start)
        self.inverter_heat = HeatSource(Q=self.inverter_loss)
        self.machine = self.design.block(self.cooling, speed=self.speed, torque=self.torque, T_start=start)
        self.machine.ambient = self.ambient
        self.drain = Pipe(length=0.5, bore=0.019, T_start=start)
        self.tank = Reservoir(T=self.inlet)
        self.connect(self.inverter_heat.port, self.inverter.heat)
        self.connect(self.supply.port, self.pump.a)
        self.connect(self.pump.b, self.feed.a)
        self.connect(self.feed.b, self.inverter.a)
        self.connect(self.inverter.b, self.machine.a)
        self.connect(self.machine.b, self.drain.a)
        self.connect(self.drain.b, self.tank.port)


class RatingBench(Bench):
    """A slow controller raises the torque until a limit binds, so that its steady state is the continuous rating."""

    rating = Variable("N m", "The torque", start=0, nominal=10)
    drive_margin = Variable("N m", "From the torque up to the envelope")

    def compose(self) -> None:
        super().compose()
        self.torque = self.rating

    def equations(self) -> Equations:
        machine, per_kelvin, settling_time = self.machine, 1.0, 3000.0  # neither changes the steady state
        thermal_margin = per_kelvin * minimum(machine.winding_margin, machine.rotor_margin)
        yield self.drive_margin == machine.losses.most_torque - self.rating
        yield settling_time * der(self.rating) == maximum(minimum(thermal_margin, self.drive_margin), -self.rating)


class _TimedBench(Bench):
    """Adds loss mode, which is on while the table `schedule` is 1, and the energies."""

    inverter_share = Parameter("", "Of loss mode's heat", default=0, at_least=0, at_most=1)
    extra_current = Parameter("A", "Loss mode as d-axis current", default=0, at_least=0)
    supply_energy = Variable("J", "Drawn by machine and loss mode", start=0, nominal=1e6, tally=True)
    machine_heat = Variable("J", "Set free in the machine", start=0, nominal=1e5, tally=True)
    loss_mode_heat = Variable("J", "From a constant or a gain, inverter included", start=0, nominal=1e5, tally=True)

    def compose(self) -> None:
        super().compose()
        self.schedule = Table(time=[0.0], values=[0.0], hold=True)
        self.loss_mode = LossMode(normal_loss=self.machine.normal_loss)
        asked = self.schedule.y * self.loss_mode.extra_loss
        self.machine.extra_loss = (1 - self.inverter_share) * asked
        self.machine.extra_current = self.schedule.y * self.extra_current
        self.inverter_loss = self.inverter_share * self.machine.allowance * asked

    def equations(self) -> Equations:
        yield der(self.supply_energy) == self.machine.power + self.inverter_loss
        yield der(self.machine_heat) == self.machine.loss
        yield der(self.loss_mode_heat) == self.machine.loss - self.machine.normal_loss + self.inverter_loss


class ProfileBench(_TimedBench):
    """Speed and torque follow the tables `speeds` and `torques`. The frame is insulated."""

    within_envelope = Option("Whether a torque beyond the envelope is cut back to it", default=False)

    def compose(self) -> None:
        super().compose()
        self.speeds, self.torques = Table(time=[0.0], values=[0.0]), Table(time=[0.0], values=[0.0])
        self.connect(self.speeds.y, self.speed)
        if self.within_envelope:
            self.torque = clip(self.torques.y, self.machine.losses.least_torque, self.machine.losses.most_torque)
        else:
            self.connect(self.torques.y, self.torque)


class RoadBench(_TimedBench):
    """The design's car follows the tables `speeds`, `accelerations` and `grades`. Its gearbox is on the frame."""

    transmission_heat = Variable("J", "Set free in the gearbox", start=0, nominal=1e5, tally=True)

    def compose(self) -> None:
        super().compose()
        car, transmission = self.design.car, self.design.transmission
        assert car is not None and transmission is not None  # noqa: PT018
        gears = transmission.model_dump(exclude_none=True)
        self.speeds, self.grades = Table(time=[0.0], values=[0.0]), Table(time=[0.0], values=[0.0])
        self.accelerations = Table(time=[0.0], values=[0.0], hold=True)
        self.road = RoadLoad(ambient=self.ambient, **car.model_dump())
        self.gearbox_film = Conductor(conductance=gears.pop("ambient_conductance"))
        self.gearbox = Gearbox(T_start=self.T_start, **gears)
        self.outside = FixedTemperature(T=self.ambient)
        self.connect(self.speeds.y, self.road.speed)
        self.connect(self.accelerations.y, self.road.acceleration)
        self.connect(self.grades.y, self.road.grade)
        self.connect(self.road.wheel_speed, self.gearbox.wheel_speed)
        self.connect(self.road.wheel_torque, self.gearbox.wheel_torque)
        self.connect(self.gearbox.speed, self.speed)
        self.connect(self.gearbox.torque, self.torque)
        self.connect(self.machine.frame, self.gearbox.port, self.gearbox_film.a)
        self.connect(self.gearbox_film.b, self.outside.port)

    def equations(self) -> Equations:
        yield from super().equations()
        yield der(self.transmission_heat) == self.gearbox.loss
