import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pandas
import pytest

from acausal import ModelError
from systems.cli.common import CYCLE_FLAGS, kelvin
from systems.cycles import FileOptions

HEAD = "from acausal import *\nfrom acausal.math import sqrt\nfrom components.thermal import *\n"
KETTLE = """
kettle = System("kettle")
kettle.water, kettle.coil = ThermalMass(4000, T=290), HeatSource(Q=2000)
kettle.connect(kettle.water.port, kettle.coil.port)
print("made it")
"""
DRAIN = """
class Drain(Component):
    h, m = Variable(start=4.2), Variable()
    def equations(self):
        yield der(self.h) == -1
        yield self.m == {}
model = System()
model.drain = Drain()
"""


def write(text, name="my model.py"):
    Path(name).write_text(HEAD + text, encoding="utf-8")
    return name


def test_run_gives_json_alone_and_writes_files(acausal):
    outcome = acausal("run", write(KETTLE), "--stop", "1 min", "--set", "water.T=15", "--json", "--out", "out")
    assert outcome.json["final"]["water.T"] == pytest.approx(288.15 + 30)
    assert "made it" in outcome.err
    assert pandas.read_csv("out/result.csv")["time [s]"].iloc[-1] == 60
    assert Path("out/result.png").stat().st_size > 5000


def test_check_gives_sizes_states_and_loops(acausal):
    found = acausal("check", write(KETTLE), "--json").json
    assert [size["equations"] for size in found["passes"]] == [5, 2, 2, 1]
    assert (found["states"], found["loops"]) == (["water.T"], [])
    assert "States: water.T." in acausal("check", write(KETTLE)).out


def test_the_outermost_system_is_taken_unless_one_is_named(acausal):
    file = write(KETTLE + 'kitchen = System("kitchen")\nkitchen.kettle = kettle\n')
    assert acausal("check", file, "--json").json["states"] == ["kettle.water.T"]
    assert acausal("check", f"{file}:kettle", "--json").json["states"] == ["water.T"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "has no System at its top level"),
        (KETTLE + "other = System()", "several systems: kettle, other"),
        ("def f(:", "my model.py:4: "),
        ("import no_such_package", "my model.py:4 in `import no_such_package`: ModuleNotFoundError"),
        ("raise SystemExit(3)", "exits as it is read"),
        (DRAIN.format("height"), "my model.py:9 in `yield self.m == height`: NameError"),
        (DRAIN.format("1 if self.h > 0 else 0"), "where(condition"),
        (KETTLE + "kettle.coil = FixedTemperature(300)\nkettle.water = FixedTemperature(310)", "too many"),
    ],
)
@pytest.mark.parametrize("command", ["run", "check"])
def test_a_faulty_file_exits_with_2_and_no_traceback(acausal, command, text, message):
    outcome = acausal(command, write(text))
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert "Traceback" not in outcome.err


def test_a_failed_run_exits_with_1_and_keeps_its_results(acausal):
    outcome = acausal("run", write(DRAIN.format("sqrt(self.h)")), "--stop", 10, "--step", 1, "--out", "out")
    assert outcome.code == 1
    assert "At t = 4.2 s, drain.m has no finite value" in outcome.err
    assert len(pandas.read_csv("out/result.csv")) == 5


def test_a_folder_that_cannot_be_made_is_refused_before_the_run(acausal):
    outcome = acausal("run", write(KETTLE), "--out", "my model.py/out")
    assert (outcome.code, "made it" in outcome.err) == (2, False)


@pytest.mark.parametrize("text", ["-7", "-7C", "-7 degC", "-7 °C", "266.15 K", "19.4 degF", "19.4F", "\N{MINUS SIGN}7"])
def test_a_temperature_flag(text):
    assert kelvin(text, "--ambient") == pytest.approx(266.15)


def test_a_bare_temperature_that_looks_like_kelvin_needs_its_unit():
    assert kelvin("298 degC", "--inlet") == pytest.approx(571.15)
    with pytest.raises(ModelError, match='Write "298 K" or "298 degC"'):
        kelvin("298", "--inlet")


def test_cycle_reads_a_file_with_flags(acausal):
    Path("trip.csv").write_text("t,v\n0,0\n10,36\n20,0\n")
    assert "--speed-unit" in acausal("cycle", "trip.csv").err
    found = acausal("cycle", "trip.csv", "--speed-unit", "km/h", "--json", "--out", ".").json
    assert (found["duration_s"], found["distance_m"], found["top_speed_m_s"]) == pytest.approx((20, 100, 10))
    assert acausal("cycle", "trip-as-read.csv", "--json").json["distance_m"] == pytest.approx(100)
    assert set(CYCLE_FLAGS) == {field.name for field in fields(FileOptions)}


def test_results_never_replace_an_input(acausal):
    text = "time_s,speed_kmh\n0,0\n5,10\n"
    for name, command in [("drive.csv", ["drive", "--ambient", -5]), ("run.csv", ["machine", "run"])]:
        Path(name).write_text(text)
        outcome = acausal(*command, f"--cycle={name}", "--out", ".")
        assert (outcome.code, Path(name).read_text()) == (2, text)
        assert f"{name} is an input" in outcome.err


def test_a_model_saved_as_utf_16_is_named(acausal):
    Path("wide.PY").write_text(HEAD + KETTLE, encoding="utf-16")
    assert "Save it as UTF-8" in acausal("check", "wide.PY").err


def test_help_imports_nothing_slow():
    script = "import sys, systems.cli; sys.exit(bool({'casadi', 'numpy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
