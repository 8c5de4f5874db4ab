"""Shafts, gears and what turns with them."""

from acausal import Component, Input, Output, Parameter, Variable, der, stored, supplied
from acausal.domains import RotationalPort
from acausal.typing import Balances, Equations

__all__ = [
    "Coupling", "Damper", "Fixed", "Gear", "Inertia", "SpeedSensor", "SpeedSource", "Spring", "TorqueSensor",
    "TorqueSource",
]  # fmt: skip


class Inertia(Component):
    """A rigid body on a shaft."""

    port = RotationalPort()
    inertia = Parameter("kg m2", "Moment of inertia", above=0)
    speed = Variable("rad/s", start=0)

    def equations(self) -> Equations:
        yield self.port.speed == self.speed
        yield self.inertia * der(self.speed) == self.port.torque

    def balances(self) -> Balances:
        yield stored(self.inertia * self.speed**2 / 2)


class Coupling(Component):
    """Base of the blocks that pass torque on unchanged. Each adds one equation, for `torque`."""

    a = RotationalPort()
    b = RotationalPort()
    torque = Output("N m", "Torque passed from a to b")

    def equations(self) -> Equations:
        yield self.a.torque == self.torque
        yield self.b.torque == -self.torque


class Spring(Coupling):
    """A torsion spring."""

    stiffness = Parameter("N m/rad", above=0)
    twist = Variable("rad", "Angle of a ahead of b", start=0, nominal=1e-3)

    def equations(self) -> Equations:
        yield from super().equations()
        yield der(self.twist) == self.a.speed - self.b.speed
        yield self.torque == self.stiffness * self.twist

    def balances(self) -> Balances:
        yield stored(self.stiffness * self.twist**2 / 2)


class Damper(Coupling):
    """Viscous friction. Its heat leaves the model."""

    damping = Parameter("N m s/rad", at_least=0)

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.torque == self.damping * (self.a.speed - self.b.speed)

    def balances(self) -> Balances:
        yield supplied(-self.damping * (self.a.speed - self.b.speed) ** 2)


class Gear(Component):
    """A gear without losses or inertia."""

    a = RotationalPort()
    b = RotationalPort()
    ratio = Parameter("", "Speed of a over speed of b")

    def equations(self) -> Equations:
        yield self.a.speed == self.ratio * self.b.speed
        yield self.ratio * self.a.torque + self.b.torque == 0


class Fixed(Component):
    """The housing: it does not turn."""

    port = RotationalPort()

    def equations(self) -> Equations:
        yield self.port.speed == 0


class SpeedSource(Component):
    """Turns its shaft at a speed, whatever torque that takes."""

    port = RotationalPort()
    speed = Input("rad/s")

    def equations(self) -> Equations:
        yield self.port.speed == self.speed

    def balances(self) -> Balances:
        yield supplied(-self.speed * self.port.torque)


class TorqueSource(Component):
    """Drives its shaft with a torque, whatever the speed."""

    port = RotationalPort()
    torque = Input("N m")

    def equations(self) -> Equations:
        yield self.port.torque == -self.torque

    def balances(self) -> Balances:
        yield supplied(self.torque * self.port.speed)


class SpeedSensor(Component):
    """Reads a shaft's speed, and the angle that it has turned through."""

    port = RotationalPort()
    speed = Output("rad/s")
    angle = Output("rad", start=0, tally=True)

    def equations(self) -> Equations:
        yield self.port.torque == 0
        yield self.speed == self.port.speed
        yield der(self.angle) == self.speed


class TorqueSensor(Coupling):
    """Reads the torque in a rigid shaft."""

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.a.speed == self.b.speed
