"""The study beside Rosén and Tyrbo (2023), tables 4.9 and 4.10."""

import pytest

from systems.studies import heat_utilisation

BASELINE = {
    "wltc3b": {500: 3.49e6, 1000: 6.93e6, 1500: 9.67e6, 1800: 11.15e6},
    "nedc-variant": {1000: 6.93e6, 2000: 12.08e6, 3000: 16.30e6, 4000: 20.22e6, 5000: 23.99e6, 6000: 27.73e6},
}


@pytest.fixture(scope="module")
def study():
    return heat_utilisation()


@pytest.mark.parametrize("cycle", BASELINE)
def test_the_baseline_keeps_its_calibration(study, cycle):
    assert dict(study[cycle].baseline.checkpoints) == pytest.approx(BASELINE[cycle], rel=0.03)


def test_the_baselines_machine_ends_wltc_near_15_degC(study):
    assert study["wltc3b"].baseline.result["vehicle.T_machine"][-1] == pytest.approx(288.15, abs=1)


def test_the_losses_save_little_on_a_short_trip_and_more_on_a_long_one(study):
    assert 0 < study["wltc3b"].saved_by_losses < 0.4e6
    assert 1.1e6 < study["nedc-variant"].saved_by_losses < 2.4e6


@pytest.mark.parametrize("cycle", BASELINE)
def test_preheating_saves_less_than_it_costs(study, cycle):
    assert study[cycle].preheat.preheat_energy == pytest.approx(1.5e6, rel=1e-5)
    assert 0.2e6 < study[cycle].saved_by_preheat < 1.5e6


def test_energy_is_conserved(study):
    assert max(run.energy_residual for run in study.runs) < 1e-4
