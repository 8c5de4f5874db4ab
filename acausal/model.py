"""A compiled model, and the functions that build and run one."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from time import perf_counter
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

from acausal.compiler.dae import Dae
from acausal.compiler.pipeline import compile_system
from acausal.compiler.values import read_value
from acausal.errors import ModelError, ModelWarning, SimulationError, checks_keywords
from acausal.language.component import Component
from acausal.results.audit import Books
from acausal.results.result import Result
from acausal.results.state import Memory, State
from acausal.solver.events import Instant
from acausal.solver.initialise import check_starts, initialise
from acausal.solver.kernel import Kernel
from acausal.solver.methods import choose
from acausal.solver.recorder import Recorder, all_entries, every_row, output_grid, select
from acausal.solver.run import Run, settle
from acausal.solver.schedule import Schedule
from acausal.solver.setup import prepare, unit_of
from acausal.solver.steady import come_to_rest

Initial: TypeAlias = Result | State | Literal["steady"] | None
R = TypeVar("R", bound=Run)

DEFAULT_RTOL = 1e-6
_TIME_RESOLUTION = 1e-13


class Model:
    """A system compiled once, to be run with any parameter values, start values and tables. Make one with `build`."""

    def __init__(self, dae: Dae) -> None:
        self._kernel = Kernel(dae)
        setup = prepare(dae, {}, complete=False)
        Schedule(dae, setup.series, 0.0)
        check_starts(self._kernel, setup)

    @property
    def name(self) -> str:
        return self._kernel.dae.name

    @property
    def states(self) -> list[str]:
        """The variables that are integrated."""
        return [state.name for state in self._kernel.dae.states]

    @property
    def variables(self) -> list[str]:
        """The paths of all continuous and discrete variables."""
        return list(all_entries(self._kernel.dae))

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters, constant inputs and table columns that a run can replace, with their values in SI."""
        setup = prepare(self._kernel.dae, {}, complete=False)
        numbers = {name: value for name, (value, _) in self._constants(setup.constants).items()}
        return numbers | {name: values.copy() for name, values in setup.series.items()}

    def unit(self, name: str) -> str | None:
        """The declared unit of a parameter, a table column or a variable; None where nothing settles it."""
        return unit_of(self._kernel.dae, name)

    def describe(self) -> dict[str, Any]:
        """The size after each of the compiler's passes, the states, and the algebraic loops."""
        dae = self._kernel.dae
        return {
            "passes": [{"pass": name, "equations": size[0], "states": size[1]} for name, size in dae.sizes.items()],
            "states": self.states,
            "loops": [loop._asdict() for loop in dae.loops],
            "switches": len(dae.switches),
        }

    @checks_keywords
    def simulate(
        self,
        stop: Any = None,
        step: Any = None,
        *,
        start: Any = 0.0,
        times: Any = None,
        rtol: float = DEFAULT_RTOL,
        parameters: Mapping[str, Any] | None = None,
        initial: Initial = None,
        keep: Iterable[str] | None = None,
        method: Literal["auto", "idas", "rosenbrock"] = "auto",
        progress: Callable[[float], None] | None = None,
    ) -> Result:
        """Run from `start` to `stop`, with outputs every `step` and at the stop, or at the given `times`.

        `parameters` replaces parameters, constant inputs, table columns and start values, by path. `initial` starts
        the run from an earlier result or state, or "steady". `keep` lists the variables to store, with * for any
        text. `method` names the integrator. `progress` is called with the share that is done.
        """
        return self._simulate(Run, stop, step, start, times, rtol, parameters, initial, keep, method, progress)[0]

    def _simulate(
        self,
        kind: type[R],
        stop: Any = None,
        step: Any = None,
        start: Any = 0.0,
        times: Any = None,
        rtol: float = DEFAULT_RTOL,
        parameters: Mapping[str, Any] | None = None,
        initial: Initial = None,
        keep: Iterable[str] | None = None,
        method: str = "auto",
        progress: Callable[[float], None] | None = None,
    ) -> tuple[Result, R]:
        start, stop = _span(start, stop, times)
        if not 1e-13 <= (rtol := read_value("rtol", rtol, "")) <= 0.1:
            raise ModelError(f"rtol is {rtol:g}; it must be from 1e-13 to 0.1.")
        entries, rows = select(self._kernel.dae, keep)
        grid = output_grid(start, stop, step, times, len(rows))

        def attempt(nominal: np.ndarray | None) -> tuple[Result, R]:
            recorder = Recorder(self._kernel, grid, rows)
            with self._starting(start):
                instant, schedule = self._start(parameters, initial, start, stop - start)
            methods = choose(self._kernel, schedule, start, stop, method, rtol)
            run = kind(instant, schedule, recorder, methods, stop, rtol, nominal)
            try:
                run.complete(progress)
            except SimulationError as error:
                partial = self._result(run, entries)
                raise SimulationError(f"At t = {instant.time:.6g} s, {error}", instant.time, partial) from None
            return self._result(run, entries), run

        result, run = attempt(None)
        if (nominal := run.better_nominal()) is not None:
            with suppress(SimulationError):  # the small values may be only noise
                result, run = attempt(nominal)
        _warn(result.warnings, depth=5)
        return result, run

    @checks_keywords
    def initial_state(
        self, *, parameters: Mapping[str, Any] | None = None, initial: Initial = None, time: Any = 0.0
    ) -> State:
        """The consistent values from which a run at `time` would start."""
        instant = self._settled(parameters, initial, read_value("time", time, "s"))
        _warn(instant.warnings.values())
        return self._state(instant)

    @checks_keywords
    def steady_state(
        self, *, parameters: Mapping[str, Any] | None = None, initial: Initial = None, time: Any = 0.0
    ) -> State:
        """The state in which nothing changes while the inputs stay as they are at `time`."""
        instant = self._settled(parameters, initial, read_value("time", time, "s"), steady=True)
        _warn(instant.warnings.values())
        return self._state(instant)

    def _settled(
        self,
        parameters: Mapping[str, Any] | None,
        initial: Initial,
        time: float,
        span: float = 1.0,
        steady: bool = False,
    ) -> Instant:
        with self._starting(time):
            instant, _ = self._start(parameters, initial, time, span, steady)
            settle(instant)
        return instant

    def _start(
        self, parameters: Mapping[str, Any] | None, initial: Initial, time: float, span: float, steady: bool = False
    ) -> tuple[Instant, Schedule]:
        kernel = self._kernel
        earlier = initial.final if isinstance(initial, Result) else initial if isinstance(initial, State) else None
        if earlier is None and initial is not None and not (isinstance(initial, str) and initial == "steady"):
            raise ModelError(
                f'initial is {initial!r}; it must be a Result, a State or "steady". Single starts go in `parameters`.'
            )
        if earlier is not None and self.states and not any(name in earlier for name in self.states):
            raise ModelError(f"The initial result is of another model: it has none of the states of {self.name}.")
        setup = prepare(kernel.dae, parameters or {})
        schedule = Schedule(kernel.dae, setup.series, _TIME_RESOLUTION * (abs(time) + span))
        instant = initialise(kernel, setup, schedule, time, earlier)
        if earlier is not None and earlier.time == time and earlier._memory.statements == self._statements():
            internal = np.array([discrete.internal for discrete in kernel.dae.discretes], dtype=bool)
            instant.held[kernel.discretes][internal] = earlier._memory.discretes[internal]
            instant.triggers = earlier._memory.triggers.copy()
        if steady or isinstance(initial, str):
            come_to_rest(instant)
        return instant, schedule

    @contextmanager
    def _starting(self, time: float) -> Iterator[None]:
        try:
            yield
        except SimulationError as error:
            raise SimulationError(f"At t = {time:.6g} s, {error}", time, self._empty_result(time)) from None

    def _statements(self) -> list[str]:
        dae = self._kernel.dae
        actions = [f"{action.origin.block}: {action.origin.text}" for action in dae.actions]
        return [discrete.name for discrete in dae.discretes] + actions

    def _constants(self, held: np.ndarray) -> dict[str, tuple[float, str | None]]:
        pairs = zip(self._kernel.dae.constants, held.tolist(), strict=False)
        return {constant.name: (value, constant.unit) for constant, value in pairs if not constant.internal}

    def _state(self, instant: Instant) -> State:
        kernel = self._kernel
        memory = Memory(self._statements(), instant.held[kernel.discretes].copy(), instant.triggers.copy())
        rows = every_row(kernel, instant.point[None], instant.held)[0]
        return State(instant.time, all_entries(kernel.dae), rows, self._constants(instant.held), memory)

    def _result(self, run: Run, entries: dict[str, Any]) -> Result:
        instant, recorder = run.instant, run.recorder
        books = Books(self._kernel.dae.accounts, run.flows, run.turnover, run.change_in_store())
        time, data = recorder.grid[: recorder.count], recorder.data[:, : recorder.count]
        notes = list(instant.warnings.values())
        outline, took = self._kernel.dae.outline, perf_counter() - run.began
        return Result(self.name, time, instant.events, notes, self._state(instant), entries, data, books, outline, took)

    def _empty_result(self, time: float) -> Result:
        entries, rows = select(self._kernel.dae, None)
        final = State(time, entries, np.full(len(rows), np.nan), {}, Memory([], np.empty(0), np.empty(0)))
        books = Books([], np.empty(0), np.empty(0), np.empty(0))
        return Result(
            self.name, np.empty(0), [], [], final, entries, np.empty((len(rows), 0)), books, self._kernel.dae.outline
        )

    def __repr__(self) -> str:
        dae = self._kernel.dae
        return f"<Model of {self.name}: {len(dae.states)} states, {len(dae.algebraics)} algebraic unknowns>"


def _span(start: Any, stop: Any, times: Any) -> tuple[float, float]:
    if stop is None and times is None:
        raise ModelError("Say how long to run, as in simulate(system, stop=1800).")
    start = read_value("start", start, "s")
    stop = read_value("times", times, "s", series=True)[-1] if stop is None else read_value("stop", stop, "s")
    if not -np.inf < start < stop < np.inf:
        raise ModelError(f"stop is {stop:g} s; it must be finite and after the start at {start:g} s.")
    return start, float(stop)


def _warn(messages: Iterable[str], depth: int = 4) -> None:
    for message in messages:
        warnings.warn(message, ModelWarning, stacklevel=depth)


def build(system: Component) -> Model:
    """Compile a system. Raises ModelError if it is not well posed."""
    return Model(compile_system(system))


def as_model(system: Component | Model) -> Model:
    return system if isinstance(system, Model) else build(system)


def simulate(system: Component | Model, stop: Any = None, step: Any = None, **options: Any) -> Result:
    """Build a system and run it once. The options are those of `Model.simulate`."""
    return as_model(system).simulate(stop, step, **options)


def steady_state(system: Component | Model, **options: Any) -> State:
    """Build a system and find the state in which nothing changes. The options are those of `Model.steady_state`."""
    return as_model(system).steady_state(**options)
