"""Every option of the vehicle through WLTC, from -30 to 45 degC, with three refrigerants.

    python benchmarks/robustness.py              the whole grid
    python benchmarks/robustness.py --part 2/4   the second quarter of its layouts
    python benchmarks/robustness.py --sample 8   a seeded sample

It exits with 1 if any run ends otherwise than complete and balanced, or at a named physical limit.
"""

import argparse
import random
import sys
import warnings
from collections import Counter, defaultdict
from functools import cache, lru_cache
from itertools import product

from acausal import ModelWarning, SimulationError, build
from systems.cli.common import table
from systems.cycles import load_cycle
from systems.driving import figures, idle_options, make_trip, run_parameters, simulate_trip

AMBIENTS = range(-30, 46, 5)
REFRIGERANTS = ("R134a", "R1234yf", "R290")
HEAT_PUMP, COOLANT = {"layout.heating": "heat-pump"}, {"layout.heater": "coolant"}
MODULATING = {"layout.controller": "modulating"}
# These four switches are what [layout] sets. Given to the run, they need no build of their own.
AMBIENT, DRIVE_UNIT = {"heat_pump_control.from_drive_unit": 0}, {"heat_pump_control.from_ambient": 0}
TO_BATTERY, NOT_TO_CABIN = {"battery_control.heat_to_battery": 1}, {"coolant_control.heat_to_cabin": 0}
LAYOUTS = {
    "PTC, relay": ({}, {}),
    "PTC, modulating, waste heat to the battery alone": (MODULATING, TO_BATTERY | NOT_TO_CABIN),
    "coolant heater, relay": (COOLANT, {}),
    "coolant heater, modulating": (COOLANT | MODULATING, {}),
    "heat pump, both sources": (HEAT_PUMP, {}),
    "heat pump, ambient, waste heat to the battery": (HEAT_PUMP, AMBIENT | TO_BATTERY),
    "heat pump, drive unit": (HEAT_PUMP, DRIVE_UNIT),
    "heat pump on coolant, both sources": (HEAT_PUMP | COOLANT, {}),
    "heat pump, two network machines": (HEAT_PUMP | {"machines.design": "bmw-i3", "machines.count": 2}, {}),
}
LIMITS = ("run flat", "cannot follow", "cannot deliver", "freez", "critical")
OUTCOMES = ("complete", "with a warning", "physical limit", "failed")
CYCLE = load_cycle("wltc3b")


@lru_cache(maxsize=3)
def model_of(options):
    return build(make_trip("thesis", dict(options)))


@cache
def outcome(options, changes, celsius):
    """Its kind, a remark, the energy residual and the drift of the charge."""
    try:
        values = run_parameters(CYCLE, 273.15 + celsius, dict(changes))
        found = figures(simulate_trip(model_of(options), CYCLE, values))
    except SimulationError as error:
        return "physical limit" if any(limit in str(error) for limit in LIMITS) else "failed", str(error), 0, 0
    errors = found.energy_residual, found.charge_drift
    if not max(errors) < 1e-3:
        return "failed", "out of balance", *errors
    return "with a warning" if found.result.warnings else "complete", " ".join(found.result.warnings), *errors


def run(layout, refrigerant, celsius):
    """As `drive` does it. Where that leaves the air conditioner out, one run stands for all refrigerants."""
    options, changes = LAYOUTS[layout]
    idle = idle_options("thesis", CYCLE, 273.15 + celsius, options, changes)
    options = options | (idle or {"refrigeration.refrigerant": refrigerant})
    return outcome(tuple(options.items()), tuple(changes.items()), celsius)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--part", default="1/1")
    parser.add_argument("--sample", type=int)
    arguments = parser.parse_args()
    part, parts = map(int, arguments.part.split("/"))
    grid = list(product(list(LAYOUTS)[part - 1 :: parts], REFRIGERANTS, AMBIENTS))
    if arguments.sample:
        grid = sorted(random.Random(0).sample(grid, arguments.sample))

    warnings.simplefilter("ignore", ModelWarning)
    counts, worst = defaultdict(Counter), [0.0, 0.0]
    for layout, refrigerant, celsius in grid:
        kind, remark, *errors = run(layout, refrigerant, celsius)
        counts[layout][kind] += 1
        worst = list(map(max, worst, errors))
        print(f"{layout}; {refrigerant}; {celsius} degC: {kind}. {remark}", file=sys.stderr, flush=True)
    counts["all"] = sum(counts.values(), Counter())
    print(table(["", *OUTCOMES], [[name, *(count[kind] for kind in OUTCOMES)] for name, count in counts.items()]))
    print(f"Largest energy residual {worst[0]:.0e}, largest drift of the charge {worst[1]:.0e}; the limit is 1e-03.")
    return int(counts["all"]["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
