"""A sweep of 1,000 runs of a thermostat's room, with one worker and with two: time, and memory along the way."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from acausal import System, build, samples, sweep
from components.control import Relay
from components.thermal import Conductor, FixedTemperature, HeatSource, ThermalMass

RUNS = 1000


def room() -> System:
    system = System("room")
    system.air, system.wall, system.outside = ThermalMass(2e4, T=290), Conductor(40), FixedTemperature(266)
    system.relay = Relay(low=294, high=296, below=2000, above=0, u=system.air.T)
    system.heater = HeatSource(Q=system.relay.y)
    system.connect(system.air.port, system.wall.a, system.heater.port)
    system.connect(system.wall.b, system.outside.port)
    return system


def megabytes() -> float:
    """Of this process and its workers."""
    driver = psutil.Process()
    return sum(process.memory_info().rss for process in [driver, *driver.children(recursive=True)]) / 1e6


def rows() -> Iterator[tuple[str, str, str]]:
    model, points = build(room()), samples({"wall.conductance": (30, 50), "air.capacity": (1e4, 3e4)}, RUNS)
    seconds, memory = {}, {}

    def watch(share: float) -> None:
        if (done := round(share * RUNS)) in (RUNS // 10, RUNS - 10):
            memory[done] = megabytes()

    for workers in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            sweep(model, points, "air.T", stop=1800, workers=workers, store=Path(folder, "runs.sqlite"), progress=watch)
            seconds[workers] = time.perf_counter() - start
    yield "1,000 runs with one worker, and with two", f"{seconds[1]:.1f} s, {seconds[2]:.1f} s", ""
    yield "Two workers over one", f"{seconds[1] / seconds[2]:.2f}", "1.7"
    yield (
        "Memory of driver and workers after 100 runs, and after 990",
        ", ".join(f"{mb:.0f} MB" for mb in memory.values()),
        "flat",
    )


if __name__ == "__main__":
    for row in rows():
        print(" | ".join(row))
