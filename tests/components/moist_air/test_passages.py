import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI
from scipy.optimize import brentq

from acausal import ModelError, SimulationError, System, build, simulate
from components.moist_air import (
    Blower,
    CO2Sensor,
    Duct,
    Fan,
    FlowSensor,
    FlowSource,
    HumiditySensor,
    Leak,
    PressureSensor,
    RecirculationFlap,
    Reservoir,
    TemperatureSensor,
)
from components.signals import Table

P = 101325.0
RPM = np.pi / 30


def density(T, p=P):
    return p * 0.02896546 / (8.314462618 * T)


def line(*blocks, T_left=293.15, T_right=293.15):
    """The blocks in a row between two reservoirs of dry air."""
    rig = System("rig")
    rig.left = Reservoir(T=T_left, relative_humidity=0, co2=0)
    rig.right = Reservoir(T=T_right, relative_humidity=0, co2=0)
    rig.blocks = list(blocks)
    ports = [rig.left.port, *(port for block in blocks for port in (block.a, block.b)), rig.right.port]
    for one, other in zip(ports[::2], ports[1::2], strict=True):
        rig.connect(one, other)
    return rig


def test_leak_is_an_orifice_with_the_upstream_density_and_linear_near_zero():
    model = build(line(Leak(0.004), T_left=300, T_right=260))

    def flow(dp):
        return model.simulate(stop=1, step=1, parameters={"left.p": P + dp})["blocks[0].a.m"][-1]

    assert flow(200) == pytest.approx(0.8 * 0.004 * np.sqrt(2 * density(300, P + 200) * 200), rel=1e-4)
    assert flow(-200) == pytest.approx(-0.8 * 0.004 * np.sqrt(2 * density(260) * 200), rel=1e-4)
    assert flow(0) == 0
    assert flow(0.002) == pytest.approx(2 * flow(0.001), rel=1e-3)


def test_duct_follows_poiseuille_and_colebrook():
    diameter = 0.1
    area = np.pi / 4 * diameter**2
    model = build(line(FlowSource(0), Duct(length=2, area=area, roughness=1e-4, loss_coefficient=0)))

    def loss(flow, fittings=0):
        values = {"blocks[0].m": flow, "blocks[1].loss_coefficient": fittings}
        result = model.simulate(stop=1, step=1, parameters=values)
        return result["blocks[1].a.p"][-1] - result["blocks[1].b.p"][-1]

    rho, viscosity = density(293.15), 1.82e-5
    assert loss(1e-3) == pytest.approx(128 * viscosity * 2 * 1e-3 / (np.pi * rho * diameter**4), rel=5e-3)
    reynolds, dynamic = 0.1 * diameter / (area * viscosity), (0.1 / area) ** 2 / (2 * rho)
    factor = brentq(lambda f: f**-0.5 + 2 * np.log10(1e-3 / 3.7 + 2.51 / (reynolds * f**0.5)), 0.005, 0.1)
    assert loss(0.1) == pytest.approx(factor * 20 * dynamic, rel=0.015)
    assert loss(0.1, fittings=2) - loss(0.1) == pytest.approx(2 * dynamic, rel=1e-3)
    assert loss(-0.1) == pytest.approx(-loss(0.1), rel=2e-3)
    assert loss(0) == 0


@pytest.mark.parametrize("direction", [1, -1])
def test_blower_moves_its_volume_and_its_work_warms_the_air(direction):
    rig = line(Blower(0.3 * direction, efficiency=0.5))
    (rig.right if direction > 0 else rig.left).p = P + 500
    result = simulate(rig, stop=10, step=10)
    rho = density(293.15, P if direction > 0 else P + 500)
    outlet = "b" if direction > 0 else "a"
    assert result["blocks[0].a.m"] == pytest.approx(direction * 0.3 * rho, rel=1e-4)
    assert result["blocks[0].power"] == pytest.approx(0.3 * 500 / 0.5)
    assert result[f"blocks[0].{outlet}.h"] - 1006 * 20 == pytest.approx(300 / (0.3 * rho), rel=1e-4)
    assert abs(result.audit().residual) < 1e-9


@pytest.mark.parametrize("scale", [1, 2.5])
def test_fan_passes_through_its_three_points_scaled_by_the_fan_laws(scale):
    model = build(line(Fan(speed=1000 * RPM * scale)))
    for rise, flow in ((600, 0), (400, 0.8), (0, 1.5)):
        dp = rise * scale**2 * density(293.15) / 1.2
        result = model.simulate(stop=1, step=1, parameters={"right.p": P + dp})
        assert result["blocks[0].volume_flow"][-1] == pytest.approx(flow * scale, abs=2e-4)
        assert result["blocks[0].power"][-1] == pytest.approx(flow * scale * dp / 0.6, rel=2e-4, abs=1)


def test_fan_stops_and_reverses_through_a_duct_without_events():
    rig = line(Fan(), Duct(length=2, area=0.1, loss_coefficient=3), T_left=300, T_right=300)
    rig.speed = Table([0, 10, 20, 30, 40, 50], [0, 100, 0, 0, -100, -100])
    rig.connect(rig.speed.y, rig.blocks[0].speed)
    result = simulate(rig, stop=50, step=5)
    flow = result["blocks[0].a.m"]
    assert flow[2] > 0.5
    assert flow[5] == pytest.approx(0, abs=1e-5)
    assert flow[-1] == pytest.approx(-flow[2], rel=2e-3)
    assert not result.events
    assert abs(result.audit().residual) < 1e-6


def test_fan_refuses_a_curve_that_rises():
    with pytest.raises((ModelError, SimulationError), match="the curve must fall"):
        simulate(line(Fan(speed=100, rated_rise=590)), stop=1)


def test_reservoir_refuses_more_vapour_than_its_pressure_holds():
    rig = line(FlowSource(0.1), T_left=400)
    rig.left.relative_humidity = 0.9
    with pytest.raises((ModelError, SimulationError), match=r"left.*Lower relative_humidity"):
        simulate(rig, stop=1)


@pytest.mark.parametrize("share", [0, 0.7, 1])
def test_flap_mixes_adiabatically_and_the_sensors_read_the_mixture(share):
    rig = System("rig")
    rig.inside = Reservoir(T=298, relative_humidity=0.4, co2=1500e-6)
    rig.outside = Reservoir(T=268, relative_humidity=0.8, extra_ports=1)
    rig.flap, rig.meter, rig.source = RecirculationFlap(share), FlowSensor(), FlowSource(0.2)
    rig.probes = [TemperatureSensor(), HumiditySensor(), CO2Sensor(), PressureSensor()]
    rig.connect(rig.inside.port, rig.flap.cabin)
    rig.connect(rig.outside.port, rig.flap.fresh)
    rig.connect(rig.flap.outlet, rig.meter.a, *(probe.port for probe in rig.probes))
    rig.connect(rig.meter.b, rig.source.a)
    rig.connect(rig.source.b, rig.outside.extra[0])
    result = simulate(rig, stop=10, step=10)

    def mixed(read):
        return share * read("T", 298, "P", P, "R", 0.4) + (1 - share) * read("T", 268, "P", P, "R", 0.8)

    water = mixed(lambda *state: 1 - 1 / (1 + HAPropsSI("W", *state)))
    state = ("Hha", mixed(lambda *state: HAPropsSI("Hha", *state)), "P", P, "W", water / (1 - water))
    assert result["flap.cabin.m"] == pytest.approx(0.2 * share)
    assert result["probes[0].T"] == pytest.approx(HAPropsSI("T", *state), abs=0.02)
    assert result["probes[1].relative_humidity"] == pytest.approx(HAPropsSI("R", *state), rel=3e-3)
    assert result["probes[1].humidity_ratio"] == pytest.approx(state[-1], rel=8e-3)
    assert result["probes[2].co2"] == pytest.approx(400e-6 + share * 1100e-6, rel=2e-3)
    assert result["probes[3].p"] == pytest.approx(P)
    assert result["meter.m"] == pytest.approx(0.2)
    assert result["meter.volume_flow"] == pytest.approx(0.2 * HAPropsSI("Vha", *state), rel=2e-3)
    for quantity in ("energy", "mass", "water", "co2"):
        assert abs(result.audit(quantity).residual) < 1e-9


def test_a_sensor_at_a_tee_reads_what_flows_in():
    rig = line(FlowSource(0.1), T_left=300, T_right=260)
    rig.probe = TemperatureSensor()
    rig.connect(rig.probe.port, rig.right.port)
    model = build(rig)
    for flow, T in ((0.1, 300), (-0.1, 260), (0, 280)):
        assert model.simulate(stop=1, step=1, parameters={"blocks[0].m": flow})["probe.T"] == pytest.approx(T)
