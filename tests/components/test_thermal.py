import numpy as np
import pytest

from acausal import System, simulate
from components.thermal import (
    Conductor,
    Convection,
    FixedTemperature,
    HeatFlowSensor,
    Radiation,
    Resistance,
    TemperatureSensor,
)
from tests.acausal.models import heated


@pytest.mark.parametrize(
    ("paths", "flow"),
    [
        ([Conductor(3)], 300),
        ([Resistance(0.5), Resistance(-0.3)], 500),
        ([Resistance(0), Conductor(2)], 200),
        ([Convection(area=2, coefficient=25)], 5000),
        ([Radiation(area=2, emissivity=0.5)], 992.3155),
    ],
)
def test_heat_between_400_and_300_kelvin(paths, flow):
    system = System()
    system.hot, system.cold, system.paths = FixedTemperature(400), FixedTemperature(300), paths
    system.meter, system.probe = HeatFlowSensor(), TemperatureSensor()
    system.connect(system.hot.port, system.meter.a)
    for before, after in zip([system.meter, *paths], paths, strict=False):
        system.connect(before.b, after.a)
    system.connect(paths[-1].b, system.cold.port, system.probe.port)
    result = simulate(system, stop=1)
    assert (result["meter.Q"][-1], result["probe.T"][-1]) == pytest.approx((flow, 300))
    assert result.audit().residual < 1e-12


def test_a_mass_warms_exponentially():
    result = simulate(heated(100, loss=10), stop=500)
    np.testing.assert_allclose(result["mass.T"], 310 - 10 * np.exp(-result.time / 100), rtol=0, atol=1e-4)
