from pathlib import Path

import pandas
import pytest

from systems.cli.sweep import _points


@pytest.fixture
def short(acausal):
    Path("short.csv").write_text("time_s,speed_kmh\n0,0\n10,40\n30,40\n")
    return "sweep", "--cycle", "short.csv", "--workers", 1


def test_rows_are_those_of_drive_in_order_and_a_second_run_resumes(acausal, short):
    command = (*short, "--ambient", -5, "--vary", "cabin_start=10,-5,900", "--json", "--out", "out")
    first, alone = acausal(*command).json, acausal("drive", "--cycle", "short.csv", "--ambient", -5, "--json").json
    assert [run["cabin_start"] for run in first["runs"]] == [10, -5, 900]
    assert first["runs"][1]["battery_energy_J"] == pytest.approx(alone["battery_energy_J"], rel=1e-6)
    assert first["runs"][0]["cabin_end_degC"] > alone["cabin_end_degC"] + 5
    assert "cabin_start is 900 degC" in first["runs"][2]["error"]
    assert acausal(*command).json == first | {"resumed": 3}
    assert list(pandas.read_csv("out/sweep.csv")["cabin_start"]) == [10, -5, 900]


def test_grids_lists_and_samples():
    def points(*vary, together=False, count=None):
        return _points(list(vary), "thesis", together, count, "sobol", 0)

    assert points("ambient=-20:0:3", "cycle=C:\\trip.csv")[1] == {"ambient": -10, "cycle": "C:\\trip.csv"}
    assert points("body.mass=1.5 t:2 t:2") == [{"body.mass": 1500}, {"body.mass": 2000}]
    assert points("ambient=1,2", "heating=ptc,heat-pump", together=True)[1] == {"ambient": 2, "heating": "heat-pump"}
    assert sorted(point["ambient"] // 10 for point in points("ambient=-20:20", count=4)) == [-2, -1, 0, 1]


@pytest.mark.parametrize(
    ("vary", "message"),
    [("body.mas=1", "body.mass"), ("ambient", "not understood"), ("ambient=1:2", "--samples"), ("cycle=wltx", "wltc")],
)
def test_bad_input(acausal, short, vary, message):
    outcome = acausal(*short, "--ambient", -5, "--vary", vary, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
