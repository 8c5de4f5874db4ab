import numpy as np
import pytest

from acausal import System, simulate
from components.rotational import Damper, Fixed, Gear, Inertia, SpeedSensor, SpeedSource, Spring, TorqueSensor


def test_a_damped_oscillator():
    system = System()
    system.rotor, system.housing, system.sensor = Inertia(2, speed=3), Fixed(), SpeedSensor()
    system.spring, system.damper = Spring(stiffness=52), Damper(damping=4)
    system.connect(system.rotor.port, system.spring.a, system.damper.a, system.sensor.port)
    system.connect(system.housing.port, system.spring.b, system.damper.b)
    result = simulate(system, stop=4)
    np.testing.assert_allclose(result["sensor.angle"], 0.6 * np.exp(-result.time) * np.sin(5 * result.time), atol=2e-5)
    assert result.audit().residual < 1e-4


def test_a_gear_divides_speed_and_multiplies_torque():
    system = System()
    system.drive, system.sensor, system.gear = SpeedSource(100), TorqueSensor(), Gear(5)
    system.brake, system.housing = Damper(damping=2), Fixed()
    system.connect(system.drive.port, system.sensor.a)
    system.connect(system.sensor.b, system.gear.a)
    system.connect(system.gear.b, system.brake.a)
    system.connect(system.brake.b, system.housing.port)
    result = simulate(system, stop=1)
    assert (result["brake.torque"][0], result["sensor.torque"][0]) == pytest.approx((40, 8))
    assert (result.audit().entered, result.audit().left) == pytest.approx((800, 800))
