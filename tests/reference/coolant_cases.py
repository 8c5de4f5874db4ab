"""The coolant-flow examples of the Modelica Standard Library, built from blocks."""

from acausal import System
from components.liquid import ExpansionTank, FlowSource, Reservoir, Restriction, Volume
from components.media import ConstantLiquid
from components.signals import Table
from components.thermal import Conductor, HeatSource, ThermalMass
from tests.reference.modelica_cases import AMBIENT, Case

MEDIUM = ConstantLiquid(density=1, specific_heat=1)


def _pipe(drop=1):
    """One mixed cell of 0.1 kg with a linear loss."""
    pipe = System()
    pipe.cell, pipe.loss = Volume(volume=0.1), Restriction(rated_flow=1, rated_drop=drop, exponent=1)
    pipe.connect(pipe.cell.b, pipe.loss.a)
    return pipe


def _heated_pipe(power, T=AMBIENT, capacity=0.1, drop=1):
    pipe = _pipe(drop)
    pipe.solid, pipe.film, pipe.source = ThermalMass(capacity, T=T), Conductor(conductance=1), HeatSource(Q=power)
    pipe.connect(pipe.source.port, pipe.solid.port, pipe.film.a)
    pipe.connect(pipe.film.b, pipe.cell.heat)
    return pipe


def _open_line(name, times=(0, 1), flows=(1, 1)):
    """The line's pipes go between `pump.b` and `outlet.port`."""
    line = System(name)
    line.inlet, line.outlet = Reservoir(p=0, medium=MEDIUM), Reservoir(p=0)
    line.pump, line.flow = FlowSource(), Table(list(times), list(flows))
    line.connect(line.flow.y, line.pump.m)
    line.connect(line.inlet.port, line.pump.a)
    return line


def _single_line(line, pipe, stop, gap):
    line.pipe = pipe
    line.connect(line.pump.b, pipe.cell.a)
    line.connect(pipe.loss.b, line.outlet.port)
    return Case(line, stop, {"heatCapacitor.T": "pipe.solid.T", "pipe.T": "pipe.cell.T"}, gap)


def simple_cooling():
    return _single_line(_open_line("SimpleCooling"), _heated_pipe(10), stop=1, gap=2.7e-4)


def pump_drop_out():
    line = _open_line("PumpDropOut", (0.2, 0.4, 0.6, 0.8), (1, 0, 0, 1))
    return _single_line(line, _heated_pipe(10), stop=2, gap=1.2e-3)


def one_mass():
    line = _open_line("OneMass", (0.2, 0.4, 0.6, 0.8), (0, 1, 1, -1))
    return _single_line(line, _heated_pipe(0, T=313.15), stop=1, gap=1.5e-3)


def parallel_cooling():
    line = _open_line("ParallelCooling")
    line.pipe1, line.pipe2, line.pipe3 = _heated_pipe(5), _heated_pipe(10), _pipe()
    line.connect(line.pump.b, line.pipe1.cell.a, line.pipe2.cell.a)
    line.connect(line.pipe1.loss.b, line.pipe2.loss.b, line.pipe3.cell.a)
    line.connect(line.pipe3.loss.b, line.outlet.port)
    columns = {f"heatCapacitor{n}.T": f"pipe{n}.solid.T" for n in (1, 2)}
    return Case(line, 1, columns | {f"pipe{n}.T": f"pipe{n}.cell.T" for n in (1, 2, 3)}, gap=1.3e-3)


def indirect_cooling():
    line = _open_line("IndirectCooling")
    line.outer, line.inner, line.pipe = _pipe(), _pipe(), _heated_pipe(10, capacity=0.05, drop=1000)
    line.connect(line.pump.b, line.outer.cell.a)
    line.connect(line.outer.loss.b, line.outlet.port)

    line.tank, line.inner_pump = ExpansionTank(p_start=1e4, medium=MEDIUM), FlowSource(m=1)
    line.connect(line.inner.loss.b, line.tank.port, line.pipe.cell.a)
    line.connect(line.pipe.loss.b, line.inner_pump.a)
    line.connect(line.inner_pump.b, line.inner.cell.a)

    line.inner_film, line.outer_film = Conductor(conductance=2), Conductor(conductance=2)
    line.connect(line.inner.cell.heat, line.inner_film.a)
    line.connect(line.inner_film.b, line.outer_film.a)
    line.connect(line.outer_film.b, line.outer.cell.heat)
    columns = {
        "heatCapacitor.T": "pipe.solid.T",
        "innerPipe.T": "inner.cell.T",
        "outerPipe.T": "outer.cell.T",
        "pipe1.T": "pipe.cell.T",
    }
    return Case(line, 1.5, columns, gap=1.0e-3)


CASES = {
    "SimpleCooling": simple_cooling,
    "PumpDropOut": pump_drop_out,
    "OneMass": one_mass,
    "ParallelCooling": parallel_cooling,
    "IndirectCooling": indirect_cooling,
}
"""By the name of the CSV file."""
