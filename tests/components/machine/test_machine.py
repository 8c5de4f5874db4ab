from functools import cache

import numpy as np
import pytest

from acausal import ModelError, ModelWarning, System, build, linearise, simulate
from components import machine as parts
from components.liquid import FlowSource, Reservoir
from components.machine import Gearbox, Machine, Network, PhaseChangeMass, node_paths
from components.media import ConstantLiquid
from components.thermal import FixedTemperature, HeatSource
from tests.components.machine.drawings import FIELD, dq_model, geometry

INLET, FLOW, SPECIFIC_HEAT = 300.0, 0.17, 3400.0
CHANNELS = [parts.Channel(width=0.03, height=0.005, turns=2), parts.Channel(width=0.02, height=0.005, turns=2)]
JACKET = parts.HousingJacket(channels=CHANNELS)
EVERY = (parts.RotorDucts(), parts.HollowShaft(), parts.EndWindingCooling(), JACKET, parts.StatorDucts())
EVERY += (parts.HeatPipes(), parts.AirGapFlow(), parts.PhaseChange())
WOUND = {
    "geometry": geometry(magnets=None, field_winding=FIELD),
    "loss_model": dq_model(q_inductance=1.2e-4, field_current=15, field_resistance=1.0),
}
KINDS = {
    "jacket": {},
    "parallel jackets": {"cooling": [parts.HousingJacket(channels=CHANNELS, parallel=True)]},
    "every part": {"cooling": EVERY, "geometry": geometry(gap_correlation="groschup")},
    "wound": WOUND | {"cooling": [parts.StatorDucts(ducts=90, diameter=0.003)]},
}


def rig(**changes):
    system = System("rig")
    options = {"geometry": geometry(), "loss_model": dq_model(), "cooling": [JACKET]} | changes
    system.machine = Machine(speed=400, torque=80, ambient=280, T_start=INLET, **options)
    system.supply = Reservoir(T=INLET, medium=ConstantLiquid(1070, SPECIFIC_HEAT, 3e-3, 0.4))
    system.pump, system.sink = FlowSource(m=FLOW), Reservoir()
    system.connect(system.supply.port, system.pump.a)
    system.connect(system.pump.b, system.machine.a)
    system.connect(system.machine.b, system.sink.port)
    return system


@cache
def model(kind="jacket"):
    return build(rig(**KINDS[kind]))


def given(**values):
    return {f"machine.{name}": value for name, value in values.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_at_steady_state_the_heat_to_coolant_and_ambient_equals_the_losses(kind):
    state = model(kind).steady_state(parameters=given(extra_loss=200))
    to_coolant = FLOW * (state["machine.b.h"] - SPECIFIC_HEAT * (INLET - 273.15))
    to_air = state["machine.surroundings.port.Q"] + state.get("machine.intake.port.Q", 0)
    assert min(to_coolant, to_air) > 10
    assert to_coolant + to_air == pytest.approx(state["machine.loss"], rel=1e-6)


@pytest.mark.parametrize("kind", ["every part", "wound"])
def test_every_block_balances_while_it_warms(kind):
    audit = model(kind).simulate(300).audit()
    assert audit.residual < 1e-5
    assert not audit.unbalanced()


@pytest.mark.parametrize("drawing", [geometry(), WOUND["geometry"]])
def test_the_network_has_17_nodes_and_is_stable_and_reciprocal(drawing):
    system = System("rig")
    system.network, system.cold = Network(geometry=drawing, speed=500), FixedTemperature(T=INLET)
    system.connect(system.cold.port, system.network.jacket, system.network.ambient)
    paths = [f"network.{path}" for path in node_paths(drawing).values()]
    linear = linearise(system, ["network.active_copper", "network.excitation"], paths)
    gains = dict(zip(node_paths(drawing), linear.D - linear.C @ np.linalg.solve(linear.A, linear.B), strict=True))
    assert len(gains) == 17
    assert np.linalg.eigvals(linear.A).real.max() < 0
    assert gains["winding"][1] == pytest.approx(gains["magnet" if drawing.magnets else "field_winding"][0])


def test_the_losses_are_split_by_length_and_volume_and_follow_the_copper():
    state = model().steady_state()
    cold = 1.5 * 0.01 * state["machine.losses.current"] ** 2
    for node, share in (("stator.winding", 0.6), ("drive_end.winding", 0.2)):
        warm = 1 + 0.00393 * (state[f"machine.network.{node}.T"] - 293.15)
        assert state[f"machine.network.{node}.loss"] == pytest.approx(cold * share * warm, rel=2e-3)
    teeth, yoke = np.pi * (0.085**2 - 0.065**2) - 48 * 0.02 * 0.0045, np.pi * (0.1**2 - 0.085**2)
    in_teeth = state["machine.network.stator.teeth.loss"] / state["machine.losses.stator_iron"]
    assert in_teeth == pytest.approx(teeth / (teeth + yoke))


def test_windage_is_that_of_the_thesis():
    Re = 1.225 * 400 * 0.0645 * 1e-3 / 1.8e-5
    expected = 2.5 * 0.515 * (1e-3 / 0.0645) ** 0.3 / Re**0.5 * 1.225 * np.pi * 400**3 * 0.0645**4 * 0.15
    assert model().initial_state()["machine.losses.windage"] == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["jacket", "wound"])
def test_it_loses_nothing_at_rest_and_the_same_in_reverse(kind):
    def loss(speed, torque):
        return model(kind).initial_state(parameters=given(speed=speed, torque=torque))["machine.loss"]

    assert loss(0, 0) == 0
    assert loss(-400, -80) == loss(400, 80) > 0


def test_a_point_outside_the_envelope_is_reported():
    with pytest.warns(ModelWarning, match="outside the machine's envelope"):
        model().initial_state(parameters=given(torque=900))
    with pytest.warns(ModelWarning, match="above the machine's highest, 10000 rpm"):
        model().initial_state(parameters=given(speed=1100, torque=0))


@pytest.mark.parametrize(
    "asked", [{"extra_loss": 30e3}, {"extra_loss": 9e3, "winding_share": 0.8}, {"extra_current": 480}]
)
def test_loss_mode_backs_off_before_a_limit(asked):
    result = model().simulate(4000, 10, parameters=given(speed=0, torque=0, **asked))
    margin = np.minimum(result["machine.winding_margin"], result["machine.rotor_margin"])
    assert result["machine.allowance"][0] == 1
    assert -0.01 < margin[-1] < 10
    assert result["machine.winding_margin"].min() > -0.01
    assert result["machine.power"] == pytest.approx(result["machine.loss"])


def test_extra_current_heats_at_the_same_torque():
    plain, extra = (model().initial_state(parameters=given(extra_current=current)) for current in (0, 200))
    d, q, field = (extra[f"machine.losses.{name}"] for name in ("d", "q", "field"))
    assert d == pytest.approx(plain["machine.losses.d"] - 200)
    assert 6 * (0.07 * field - 2e-4 * d) * q == pytest.approx(80)
    assert extra["machine.power"] > plain["machine.power"] + 500


def test_air_blown_through_the_gap_leaves_no_hotter_than_the_walls():
    state = model("every part").steady_state()
    outlet = 280 + state["machine.draught.Q"] / state["machine.draught.capacity_rate"]
    films = [f"machine.network.gap.{wall}_film" for wall in ("rotor", "teeth", "slot")]
    walls = np.average([state[f"{film}.a.T"] for film in films], weights=[state[f"{film}.area"] for film in films])
    units = state["machine.draught.conductance"] / state["machine.draught.capacity_rate"]
    walls += state["machine.losses.windage"] / state["machine.draught.conductance"]
    assert outlet == pytest.approx(walls - (walls - 280) * np.exp(-units), abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cooling": [parts.HeatPipes()]}, "carries the coolant"),
        ({"cooling": [JACKET, JACKET]}, "HousingJacket twice"),
        ({"cooling": [parts.HollowShaft(bore=0.04)]}, "hollow_shaft.bore is 40 mm"),
        ({"cooling": [parts.RotorDucts(ducts=80)]}, "rotor_ducts.diameter .* pitch of 80"),
        ({"cooling": [parts.HousingJacket(channels=[parts.Channel(width=0.1, height=0.02)])]}, r"channels\[0\].height"),
        ({"loss_model": WOUND["loss_model"]}, "this one has magnets"),
        ({"geometry": WOUND["geometry"]}, "need field_current"),
    ],
)
def test_parts_that_do_not_fit_are_refused(changes, message):
    with pytest.raises(ModelError, match=message):
        rig(**changes)


def test_phase_change_material_takes_up_its_latent_heat():
    system = System("rig")
    system.wax = PhaseChangeMass(0.1, 2000, 250e3, solidus=353, liquidus=355, T_start=343)
    system.heater = HeatSource(Q=100)
    system.connect(system.wax.port, system.heater.port)
    assert simulate(system, times=[0, 20, 147, 274, 294])["wax.T"] == pytest.approx([343, 353, 354, 355, 365])


def test_the_gearbox_loses_the_shares_of_the_thesis_either_way():
    gearbox = build(Gearbox(capacity=1e4, ratio=10, wheel_speed=50, wheel_torque=400))
    for celsius, share in ((0, 0.041), (25, 0.038), (65, 0.035)):
        for torque in (400, -400):
            state = gearbox.initial_state(parameters={"T_start": celsius + 273.15, "wheel_torque": torque})
            assert state["loss"] == pytest.approx(share * 20e3, rel=2e-3)
            assert state["speed"] * state["torque"] == pytest.approx(50 * torque + state["loss"])
