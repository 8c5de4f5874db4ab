"""Sweep a part's cooling, rank what matters, and find the most power that it can take for a burst."""

from acausal import System, build, optimise, sensitivities, sweep
from components.thermal import Conductor, FixedTemperature, HeatSource, ThermalMass

part = System("part")
part.chip, part.plate = ThermalMass(capacity=40), ThermalMass(capacity=900)
part.paste, part.fins = Conductor(conductance=8), Conductor(conductance=3)
part.loss, part.air = HeatSource(Q=200), FixedTemperature(T="30 degC")
part.connect(part.loss.port, part.chip.port, part.paste.a)
part.connect(part.paste.b, part.plate.port, part.fins.a)
part.connect(part.fins.b, part.air.port)

if __name__ == "__main__":
    model = build(part)
    grid = {"fins.conductance": [2, 4, 8], "plate.capacity": [300, 900]}
    print(sweep(model, grid, "chip.T", stop=300).to_dataframe()[[*grid, "chip.T"]])

    for effect in sensitivities(model, "chip.T", list(model.parameters), stop=300).ranked("chip.T"):
        print(f"{effect.parameter:<18} + {effect.step}: {effect.change:+.3f} K")

    limit = {"chip.T": (None, "125 degC")}
    best = optimise(model, "loss.Q", {"loss.Q": (0, "1 kW")}, constraints=limit, maximise=True, stop=300)
    print(f"It takes {best.objective:.0f} W for five minutes.")
