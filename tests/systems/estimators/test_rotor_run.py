import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm

from acausal import ModelError
from acausal.solver.native import find_compiler
from systems.estimators import Log, export_c, load_rotor_estimator
from systems.estimators.rotor.losses import losses_for
from systems.estimators.rotor.measures import error_measures
from systems.machines import load_machine

STORED = Path(__file__).parent / "stored/rotor-format-1.json"
TIME = np.arange(601.0)
STILL = {"speed": 0, "coolant": 313.15, "winding": 353.15, "ambient": 293.15, "stator_loss": 500, "rotor_loss": 100}


def papers_matrices():
    """At rest with the coolant at 40 degC, from the published table."""
    cs, sw, sr, wr, ra = 1 / np.array([0.0044, 0.0343, 0.2234 + 0.2612, 0.0619 + 0.2652, 0.1270 + 0.0271])
    capacities = np.array([[6294.6], [7091.5]])
    A = np.array([[-cs - sw - sr, sr], [sr, -sr - wr - ra]]) / capacities
    return A, np.array([[cs, sw, 0, 1, 0], [0, wr, ra, 0, 1]]) / capacities


def wavy(**changes):
    wave, slow = np.sin(TIME / 20), np.sin(TIME / 90)
    columns = {"speed": 200 + 330 * slow, "torque": 150 * wave, "coolant": 330 + 20 * slow, "winding": 370 + 15 * wave}
    columns |= {"i_d": -100 + 80 * slow, "i_q": 150 * wave, "u_d": -80 * wave, "u_q": 60 + 50 * slow, "ambient": 295}
    return Log(
        TIME, columns | {"flow": 1e-4 * (1 + wave), "stator_loss": 500 + 400 * wave, "rotor_loss": 200} | changes
    )


def test_a_run_has_the_exact_value_at_each_row_across_gaps_and_repeats(caplog):
    time = np.array([100, 100.4, 101, 103, 103, 104.5, 106, 900, 901, 902.2])
    estimate = load_rotor_estimator("paper").run(Log(time, STILL))
    A, B = papers_matrices()
    drive = B @ [313.15, 353.15, 293.15, 500, 100]
    settled, rotor = -np.linalg.solve(A, drive), 303.15
    start = np.array([-(drive[0] + A[0, 1] * rotor) / A[0, 0], rotor])
    assert estimate.rotor == pytest.approx(
        [(settled + expm(A * (t - 100)) @ (start - settled))[1] for t in time], abs=1e-3
    )
    assert estimate.errors is None
    assert "row 8: a gap of 794 s" in caplog.text


def test_the_discrete_form_and_its_longest_step():
    paper, (A, B) = load_rotor_estimator("paper"), papers_matrices()
    Phi, H = paper.discrete(2, speed=0, coolant="40 degC")
    assert Phi == pytest.approx(np.eye(2) + 2 * A)
    assert H == pytest.approx(2 * B)
    Phi, _ = paper.discrete(0.999 * paper.longest_step(), speed="5000 rpm", coolant="130 degC")
    assert np.linalg.eigvals(Phi).min() == pytest.approx(-0.998, abs=1e-4)
    with pytest.raises(ModelError, match=r"to be stable it must be above 0 and below 45\.3 s"):
        paper.discrete(50, speed=0, coolant=300)


def test_the_error_measures_weigh_each_log_alike():
    long, short = (np.full(1000, 11.0), np.full(1000, 10.0)), (np.array([17.0, 0]), np.array([20.0, np.nan]))
    expected = {"rmse_K": 5**0.5, "max_error_K": 3, "mae_K": 2, "mse_K2": 5, "r2": 0.8, "nrmse": 0.2**0.5}
    assert error_measures([long, short]) == pytest.approx(expected)


def test_the_measured_rotor_is_not_used_unless_asked_for():
    estimator, measured = load_rotor_estimator(STORED), wavy(rotor=350 + TIME / 60)
    assert estimator.run(measured).rotor == pytest.approx(estimator.run(wavy()).rotor, abs=1e-9)
    assert estimator.run(measured, "measured").rotor[0] == pytest.approx(350)


def test_it_warns_outside_the_fitted_range(caplog):
    load_rotor_estimator(STORED).run(wavy(), 350)
    assert "row 1: the coolant leaves the range that was fitted" in caplog.text
    assert "the speed leaves" in caplog.text
    assert "the ambient leaves" not in caplog.text


def test_a_stored_fit_keeps_its_meaning(shared, tmp_path, caplog):
    estimator = load_rotor_estimator(STORED)
    assert estimator.run(shared / "data/paderborn-pmsm/profile_24.csv", "measured").errors["rmse_K"] < 0.9
    assert "leaves the range" not in caplog.text
    estimator.save(tmp_path / "again.json")
    assert load_rotor_estimator(tmp_path / "again.json") == estimator


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "has format 2, but this version reads only up to 1"),
        ({"kind": "other"}, "is not a fitted estimator"),
        ({"network": {"C_rotor": 1}}, "network lacks C_stator"),
        ({"coefficients": {"copper": "much"}}, "coefficients.copper: Input should be a valid number"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, change, message):
    (tmp_path / "fit.json").write_text(json.dumps(json.loads(STORED.read_text()) | change))
    with pytest.raises(ModelError, match=message):
        load_rotor_estimator(tmp_path / "fit.json")


def variant(source):
    stored = load_rotor_estimator(STORED)
    if source == "columns":
        paper = load_rotor_estimator("paper")
        return paper.model_copy(update={"network": paper.network | {"max_flow": 2e-4, "a_cs": 0.01, "b_cs": 0.3}})
    if source == "currents":
        return stored
    losses = losses_for([wavy()], source, load_machine("bmw-i3").loss_model if source == "map" else None)
    gains = {"stator_loss": 1.1, "rotor_loss": 0.9, "friction": 30} if source == "map" else stored.coefficients
    return stored.model_copy(update={"losses": losses, "coefficients": gains})


DRIVER = """
#include <stdio.h>
#define MY_ROTOR_DECLARATIONS_ONLY
#include "my-rotor.c"
int main(void) {
    my_rotor_inputs in; my_rotor_state state; double value;
    unsigned count = 0, size = sizeof in / sizeof(my_rotor_real);
    while (scanf("%lf", &value) == 1) {
        ((my_rotor_real *)&in)[count++ % size] = (my_rotor_real)value;
        if (count == size) my_rotor_start(&state, &in, 60);
        if (count % size == 0) printf("%.6f\\n", (double)my_rotor_step(&state, &in));
    }
    return 0;
}
"""


@pytest.mark.skipif(not find_compiler(), reason="needs a C compiler")
@pytest.mark.parametrize(
    ("source", "single", "fields"),
    [
        ("currents", False, "i_d i_q u_d u_q"),
        ("torque", True, "torque"),
        ("map", True, "torque"),
        ("columns", False, "flow stator_loss rotor_loss"),
    ],
)
def test_the_c_file_follows_python(tmp_path, source, single, fields):
    estimator, log = variant(source), wavy()
    export_c(estimator, tmp_path / "my-rotor.c", step=1, single=single)
    (tmp_path / "main.c").write_text(DRIVER)
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wdouble-promotion", "-Werror"]
    subprocess.run([find_compiler(), *strict, "main.c", "my-rotor.c", "-o", "main", "-lm"], cwd=tmp_path, check=True)
    temperatures = [log[key] - 273.15 for key in ("coolant", "winding", "ambient")]
    rows = np.transpose([log["speed"], *temperatures, *(log[key] for key in fields.split())])
    means = np.vstack([(rows[1:] + rows[:-1]) / 2, np.full(rows.shape[1], np.nan)])
    text = " ".join(map(str, means.ravel()))
    done = subprocess.run([tmp_path / "main"], input=text, text=True, capture_output=True, check=True)
    found, expected = np.array(done.stdout.split(), dtype=float), estimator.run(log, "60 degC").rotor[1:] - 273.15
    assert np.ptp(expected) > 3
    assert found[:-1] == pytest.approx(expected, abs=0.03)  # Euler's own error
    assert found[-1] == found[-2]
    assert "alloc" not in (tmp_path / "my-rotor.c").read_text()
