import pytest

from systems.machines import load_machine
from systems.studies import inverse_losses_runs, measured_losses
from systems.studies.inverse_losses_runs import CASES, Experiment, fly


def test_the_three_cases_meet_their_targets():
    design = load_machine("bmw-i3")
    mission = fly(design)
    peak = sum(mission.losses.values()).max()
    for (unknowns, sensors), future_steps in zip(CASES.items(), (None, 16, 20), strict=True):
        trial = Experiment(design, unknowns, sensors, seed=0).trial(mission, future_steps)
        assert trial.loss_error < 0.03 * peak
        assert max(trial.hidden_errors.values()) < 1.2
        assert min(trial.found.residuals.values()) >= inverse_losses_runs.NOISE


def test_profile_24s_loss_is_found_where_the_network_was_not_calibrated(shared):
    found = measured_losses(shared / "data/paderborn-pmsm/profile_24.csv")
    cooling = found.time > 5000
    assert found.split < 4000
    assert found.identified[cooling].mean() == pytest.approx(found.balance[cooling].mean(), rel=0.12)
