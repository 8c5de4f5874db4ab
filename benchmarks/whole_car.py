"""The whole car on WLTC: python benchmarks/whole_car.py

Times are CPU seconds, first interpreted and then with native code, which the script waits for.
"""

import os
import subprocess
import sys
import time

import psutil

from acausal import build
from systems.cli.common import table
from systems.cycles import load_cycle
from systems.driving import figures, idle_options, make_trip, run_parameters, simulate_trip

CYCLE = load_cycle("wltc3b")
CASES = {
    "heat pump, -10 degC": ({"layout.heating": "heat-pump"}, -10),
    "air conditioning, 35 degC": ({}, 35),
    "PTC, -10 degC": ({}, -10),
}


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def command_seconds(options, celsius):
    """Of a repeated `acausal drive`, from the shell: CPU time, or wall time where the system does not tell."""
    changes = [f"--set={key}={value}" for key, value in options.items()]
    command = [sys.executable, "-m", "systems.cli", "drive", f"--ambient={celsius}", "--json", *changes]
    subprocess.run(command, check=True, capture_output=True)
    before, start = os.times(), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]) or time.perf_counter() - start


def measure(options, celsius):
    os.environ["ACAUSAL_NATIVE"] = "off"
    shape = options | idle_options("thesis", CYCLE, 273.15 + celsius, options, {})
    model, build_s = timed(lambda: build(make_trip("thesis", shape)))
    process, memory = psutil.Process(), []

    def run(**keywords):
        return figures(simulate_trip(model, CYCLE, run_parameters(CYCLE, 273.15 + celsius), **keywords))

    found, run_s = timed(lambda: run(progress=lambda _: memory.append(process.memory_info().rss)))
    os.environ["ACAUSAL_NATIVE"] = "wait"
    tight = run(rtol=1e-7)
    _, native_s = timed(run)
    error = max(abs(found.consumers[name] / energy - 1) for name, energy in tight.consumers.items() if energy > 1e3)
    residuals = [found.result.audit(quantity).residual for quantity in ("energy", "water", "co2")]
    seconds = (build_s, run_s, native_s, command_seconds(options, celsius))
    errors = (error, *residuals, found.charge_drift)
    return [len(model.states), *(f"{s:.1f}" for s in seconds), round(max(memory) / 1e6), *(f"{e:.0e}" for e in errors)]


def main():
    targets = {"states": None, "build, s": None, "run, s": 5, "run with native code, s": 1, "repeated command, s": 3}
    targets |= {"MB": 700, "energies against rtol=1e-7": "1e-03", "energy residual": "1e-03"}
    targets |= {"water residual": None, "CO2 residual": None, "charge drift": "1e-03"}
    columns = [measure(*case) for case in CASES.values()]
    print(table(["", *CASES, "target"], zip(targets, *columns, targets.values(), strict=True)))


if __name__ == "__main__":
    main()
