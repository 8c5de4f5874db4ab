import numpy as np
import pytest

from acausal import ModelError, ModelWarning
from systems.cycles import Cycle
from systems.machines import Conditions, LossModePlan, Profile, load_profile
from systems.machines.runs import Runner


@pytest.fixture(scope="module")
def runner():
    return Runner("bmw-i3")


def test_the_supply_gives_the_shaft_work_and_the_losses(runner):
    run = runner.run(Profile.constant(300, 120, 600))
    heat = np.sum((lambda loss: loss[1:] + loss[:-1])(sum(run.losses.values())) / 2 * np.diff(run.time))
    assert run.energies["supply_energy"] == pytest.approx(300 * 120 * 600 + heat, rel=1e-5)
    assert run.result.audit().residual < 1e-4
    assert (run.time_to_limit, run.time_outside_envelope) == (None, 0)


def test_loss_mode_follows_its_schedule_and_shares_and_is_drawn_from_the_supply(runner):
    plan = LossModePlan(power=1000, spells=[(0, "1 min"), (100, 130)], inverter=4, yoke=3, teeth=2, winding=1)
    run = runner.run(Profile.constant(0, 0, 200), loss_mode=plan)
    assert run.energies == pytest.approx(
        {"supply_energy": 90e3, "machine_heat": 54e3, "loss_mode_heat": 90e3}, rel=1e-4
    )
    entered = run.result.audit().blocks
    assert entered["inverter_heat"].entered == pytest.approx(36e3, rel=1e-3)
    state = runner.model(Profile).initial_state(parameters=plan.parameters(), time=110)
    assert [state[f"machine.network.stator.{part}.loss"] for part in ("yoke", "teeth", "winding")] == pytest.approx(
        [300, 200, 100]
    )


def test_a_gain_multiplies_the_loss(runner):
    run = runner.run(Profile.constant(500, 50, 100), loss_mode=LossModePlan(gain=3))
    assert run.result["machine.loss"] == pytest.approx(3 * run.result["machine.losses.total"])


def test_a_wound_machine_heats_itself_at_rest_by_current():
    run = Runner("renault-zoe").run(Profile.constant(0, 0, 5), Conditions(ambient=293.15), LossModePlan(current=100))
    assert run.result["machine.power"][0] == pytest.approx(1.5 * 0.041 * 100**2)


def test_time_outside_the_envelope_and_to_a_limit(runner):
    with pytest.warns(ModelWarning, match="outside the machine's envelope"):
        run = runner.run(Profile([0, 100, 2000], [100, 100, 100], [350, 250, 250]))
    assert run.time_outside_envelope == pytest.approx(100, abs=1.5)
    assert np.interp(run.time_to_limit, run.time, run.result["machine.T_winding"]) == pytest.approx(453.15, abs=0.01)


def test_a_steady_start_stays_put(runner):
    run = runner.run(Profile.constant(300, 100, 100), steady=True)
    assert np.ptp(run.temperatures["magnet"]) < 1e-3
    assert run.temperatures["magnet"][0] > 320


def test_on_the_road_the_machine_gives_the_road_load_and_a_warm_gearbox_loses_less(runner):
    cruise = Cycle("cruise", [0, 60], [30, 30])
    cold, warm = (runner.run(cruise, Conditions(ambient=293.15, T_start=T)) for T in (273.15, 338.15))
    force = 1400 * 9.80665 * 0.009 + 1.2041 * 0.69 * 450
    assert cold.result["machine.power"][0] - cold.result["machine.loss"][0] == pytest.approx(
        force * 30 * 1.041, rel=1e-4
    )
    assert warm.energies["transmission_heat"] / cold.energies["transmission_heat"] == pytest.approx(3.5 / 4.1, rel=0.01)


def test_a_profile_from_a_file(tmp_path):
    (path := tmp_path / "duty.csv").write_text("Time [min];Motor speed [rpm];Torque [Nm]\n0;0;0\n1,5;3000;-20\n")
    profile = load_profile(path)
    assert (profile.time[-1], profile.speed[-1], profile.torque[-1]) == pytest.approx((90, 100 * np.pi, -20))
    path.write_text("time_s,speed_rpm,torque_Nm\n0,0,0\n1,5,\n2,5,5\n")
    with pytest.raises(ModelError, match="line 3: the torque is empty"):
        load_profile(path)


def test_spells_out_of_order_are_refused():
    with pytest.raises(ModelError, match="must end after it starts"):
        LossModePlan(power=1, spells=[(0, 60), (30, 90)]).parameters()
