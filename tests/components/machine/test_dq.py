import numpy as np
import pytest

from tests.components.machine.drawings import dq_model

ROOM = 293.15
MODELS = {
    "buried magnets": dq_model(),
    "surface magnets": dq_model(q_inductance=2e-4),
    "weak field weakening": dq_model(max_current=280),
    "wound": dq_model(q_inductance=1.2e-4, field_current=20, field_resistance=1.0),
}


def torque_of(model, d, q, field):
    return 1.5 * 4 * (model.flux * field * q + (model.d_inductance - model.q_inductance) * d * q)


def voltage_of(model, speed, d, q, field):
    """With the drop across the winding at 180 degC."""
    R, w = 1.63 * model.resistance, 4 * speed
    return np.hypot(R * d - w * model.q_inductance * q, R * q + w * (model.flux * field + model.d_inductance * d))


def test_below_base_speed_the_currents_are_those_of_mtpa():
    model, current = MODELS["buried magnets"], np.array([100.0, 250, 450])
    d = (0.07 - np.sqrt(0.07**2 + 8 * 2e-4**2 * current**2)) / (4 * 2e-4)
    found = model.currents(50, torque_of(model, d, np.sqrt(current**2 - d**2), 1), 375, ROOM)
    assert np.hypot(found[0], found[1]) == pytest.approx(current, rel=1e-4)
    assert found[0] == pytest.approx(d, abs=1.5)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("extra", [0, 150, 5000])
def test_the_torque_is_met_within_the_limits_also_in_loss_mode(model, extra):
    low, high = (0, -1, 280, 253), (model.max_speed, 1, 420, 423)
    speed, share, voltage, T = np.random.default_rng(1).uniform(low, high, (2000, 4)).T
    torque = share * model.most_torque(speed, voltage, T)
    d, q, field = model.currents(speed, torque, voltage, T, extra)
    assert torque_of(model, d, q, field) == pytest.approx(torque)
    assert np.hypot(d, q).max() < 1.01 * model.max_current
    assert (voltage_of(model, speed, d, q, field) < 1.01 * voltage / np.sqrt(3)).all()


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("speed", [100, 600, 1000])
def test_the_envelope_and_the_least_loss_agree_with_a_search_of_all_currents(model, speed):
    most = model.max_current
    fields = np.linspace(0.1, 1, 19) if model.wound else [1.0]
    d, q, field = np.meshgrid(np.linspace(-most, most, 481), np.linspace(0, most, 241), fields, sparse=True)
    flux = np.hypot(0.07 * field + model.d_inductance * d, model.q_inductance * q)
    allowed = (np.hypot(d, q) <= most) & (4 * speed * flux <= 375 / np.sqrt(3) - 0.01629 * most)
    torque = np.where(allowed, torque_of(model, d, q, field), 0)
    assert model.most_torque(speed, 375, ROOM) == pytest.approx(torque.max(), rel=0.015)

    def loss(d, q, field):
        return 0.015 * (d**2 + q**2) + 400 * field**2 * model.wound

    least = np.where(torque >= torque.max() / 2, loss(d, q, field), np.inf).min()
    assert loss(*model.currents(speed, torque.max() / 2, 375, ROOM)) == pytest.approx(least, rel=0.025)


def test_loss_mode_takes_all_the_current_that_is_allowed():
    d, q, _ = MODELS["buried magnets"].currents(0, np.array([0, 100]), 375, ROOM, 5000)
    assert np.hypot(d, q) == pytest.approx(480, rel=0.002)


def test_hot_magnets_need_more_current_and_hot_iron_loses_less():
    model = MODELS["surface magnets"]
    assert model.currents(50, 100, 375, 393.15)[1] == pytest.approx(100 / (6 * 0.07 * 0.9))
    cool, hot = (model.losses(200 * np.pi, 0, 480, 1, T, T)["rotor_iron"] for T in (338.15, 393.15))
    assert (cool, hot) == pytest.approx((50, 50 * 1.225 / 1.5))
