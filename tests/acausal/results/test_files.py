from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.io import loadmat

from acausal import ModelError, Result, Sweep, build, simulate
from components.thermal import ThermalMass
from tests.acausal.models import room

STORED = Path(__file__).parent / "stored"


@pytest.fixture(scope="module")
def result():
    system = room()
    setattr(system, "=1+1", ThermalMass(1))
    system.air_T = ThermalMass(1)
    setattr(system, "air-T", ThermalMass(1, T=280))
    return simulate(system, stop=150, step=10)


def test_a_saved_result_comes_back_whole(result, tmp_path):
    result.save(tmp_path / "run")
    back = Result.load(tmp_path / "run")
    assert back.to_dataframe().equals(result.to_dataframe())
    assert (back.name, back.events, back.warnings) == (result.name, result.events, result.warnings)
    assert (dict(back.final), back.audit(), back.unit("air.T")) == (dict(result.final), result.audit(), "K")
    assert build(room()).simulate(stop=1, initial=back)["control.on"][0] == 0
    assert [file.name for file in tmp_path.iterdir()] == ["run"]


def test_files_of_format_1_still_open():
    result = Result.load(STORED / "result-format-1.npz")
    assert result["air.T"][1] == pytest.approx(316 - 26 * np.exp(-100 / 500), abs=1e-3)
    assert result.events[0].time == pytest.approx(131.182, abs=1e-3)
    assert result.audit().residual < 1e-5
    assert Sweep.load(STORED / "sweep-format-1.sqlite").rows == [
        {"control.power": 1000, "air.T": pytest.approx(291 - np.exp(-0.2), abs=1e-3)},
        {"control.power": "1 kg", "error": "control.power is given in kg, but it needs a unit like W."},
    ]


def test_a_failed_write_leaves_the_old_file(result, tmp_path, monkeypatch):
    def fail(stream, **arrays):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    (tmp_path / "run").write_text("old")
    monkeypatch.setattr(np, "savez_compressed", fail)
    with pytest.raises(ModelError, match="No space left"):
        result.save(tmp_path / "run")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_damaged_foreign_and_later_files_are_refused(result, tmp_path, monkeypatch):
    path = tmp_path / "run.npz"
    result.save(path)
    whole = path.read_bytes()
    for content in (b"", b"time,T\n", whole[: len(whole) // 2], whole[:300] + bytes(50) + whole[350:]):
        path.write_bytes(content)
        with pytest.raises(ModelError, match="damaged"):
            Result.load(path)
    with monkeypatch.context() as patch:
        patch.setattr("acausal.results.archive.FORMAT", 99)
        result.save(path)
    with pytest.raises(ModelError, match="format 99"):
        Result.load(path)


def test_names_stay_text_in_csv_and_xlsx(result, tmp_path):
    result.to_csv(tmp_path / "run.csv", "=1+1.T")
    assert (tmp_path / "run.csv").read_text().startswith("time [s],'=1+1.T [K]")
    result.to_excel(tmp_path / "run.xlsx", "=1+1.T", "air.T")
    book = openpyxl.load_workbook(tmp_path / "run.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["series"][1][1:]] == [("=1+1.T [K]", "s"), ("air.T [K]", "s")]
    assert [cell.value for cell in book["series"]["C"][1:]] == pytest.approx(result["air.T"])
    assert [cell.value for cell in book["events"][2]] == [pytest.approx(131.182, abs=1e-3), "control", "control.on", 0]


def test_matlab_gets_distinct_names_with_units(result, tmp_path):
    result.to_mat(tmp_path / "run.mat")
    data = loadmat(tmp_path / "run.mat", simplify_cells=True)
    assert sorted(data["paths"].values()) == sorted(["time", *result])
    for key, path in data["paths"].items():
        np.testing.assert_array_equal(data[key], result[path])
    assert (data["units"]["air_T"], data["units"]["heater_Q"]) == ("K", "W")
