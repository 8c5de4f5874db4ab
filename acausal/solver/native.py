"""A model's functions as machine code: compiled in the background once that pays, and cached by the model's structure.

The code computes the same numbers as CasADi's interpreter, so a run takes it up whenever it is ready.
ACAUSAL_NATIVE=off does without it, and ACAUSAL_NATIVE=wait compiles before the first run goes on.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import casadi

from acausal.cache import cache_folder, digest, solver_version
from acausal.compiler.dae import Dae

_TICK = 0.25
"""Seconds of interpreted integration that make one mark in a structure's tally, which all processes share."""
_PAYS_AFTER = 5e-4
"""Such seconds for each operation in the equations: about a fifth of what compiling them takes."""
_MOST_INSTRUCTIONS = 40_000
_ABANDONED_AFTER = 600.0
_MOST_KEPT = 100
_BUILD_SCRIPT = Path(__file__).with_name("build_library.py")


class Native:
    def __init__(self, dae: Dae) -> None:
        self._dae = dae
        self._spent: dict[str, float] = {}
        self._builds: dict[str, subprocess.Popen[bytes] | None] = {}
        self._loaded: dict[str, dict[str, casadi.Function]] = {}
        self._next_look: dict[str, float] = {}

    def functions(self, method: str) -> dict[str, casadi.Function] | None:
        """The compiled functions for that method by name, if there are any by now."""
        if method not in self._loaded and self._is_wanted and time.monotonic() >= self._next_look.get(method, 0):
            self._next_look[method] = time.monotonic() + 0.2
            if found := _load(self._folder(method)):
                self._loaded[method] = found
        return self._loaded.get(method)

    def charge(self, method: str, seconds: float, sources: Callable[[], list[casadi.Function]]) -> None:
        """Count time spent without compiled code, and start the compiler when it has added up."""
        wait = os.environ.get("ACAUSAL_NATIVE") == "wait"
        ticks, self._spent[method] = divmod(self._spent.get(method, 0.0) + seconds, _TICK)
        if method not in self._builds and (wait or ticks) and self._is_wanted:
            folder = self._folder(method)
            try:
                pays = _tally(folder, int(ticks)) * _TICK >= _PAYS_AFTER * self._dae.dynamics.n_instructions()
                if wait or (pays and not any(map(_is_fresh, folder.parent.glob("*/model.c")))):  # one at a time
                    self._builds[method] = _start_build(folder, sources)
            except (OSError, RuntimeError):  # a cache that cannot be written only costs speed
                self._builds[method] = None
        if wait and method in self._builds:
            if build := self._builds[method]:
                build.wait()
            self._next_look.pop(method, None)

    @property
    def _is_wanted(self) -> bool:
        return os.environ.get("ACAUSAL_NATIVE") != "off" and self._dae.dynamics.n_instructions() <= _MOST_INSTRUCTIONS

    @cached_property
    def _key(self) -> str:
        dae = self._dae
        centres = [unknown.centre for unknown in dae.states + dae.algebraics]
        functions = [function.serialize() for function in (dae.dynamics, dae.guards, dae.variables)]
        return digest(solver_version(), sys.platform, platform.machine(), len(dae.tables), centres, functions)

    def _folder(self, method: str) -> Path:
        return cache_folder() / "native" / f"{self._key}-{method}"


def find_compiler() -> str | None:
    names = [os.environ["CC"]] if os.environ.get("CC") else ["cc", "gcc", "clang"]
    return next(filter(None, map(shutil.which, names)), None)


def _load(folder: Path) -> dict[str, casadi.Function] | None:
    """A library is named by the digest of its bytes: loading a damaged one would crash the process."""
    for library in folder.glob("model-*.*"):
        try:
            if library.stem != "model-" + hashlib.sha256(library.read_bytes()).hexdigest()[:24]:
                raise OSError("damaged")
            names = (folder / "functions.txt").read_text().split()
            functions = {name: casadi.external(name, str(library)) for name in names}
        except (OSError, RuntimeError, ValueError):
            shutil.rmtree(folder, ignore_errors=True)
            return None
        with contextlib.suppress(OSError):
            os.utime(folder)
        return functions
    return None


def _tally(folder: Path, ticks: int) -> int:
    if not folder.exists():
        folder.mkdir(parents=True, exist_ok=True)
        for old in sorted(folder.parent.iterdir(), key=os.path.getmtime)[:-_MOST_KEPT]:
            shutil.rmtree(old, ignore_errors=True)
    with (folder / "tally").open("ab") as tally:
        tally.write(b"." * ticks)
        return tally.tell()


def _is_fresh(file: Path) -> bool:
    return time.time() - file.stat().st_mtime < _ABANDONED_AFTER


def _start_build(folder: Path, sources: Callable[[], list[casadi.Function]]) -> subprocess.Popen[bytes] | None:
    compiler, claim = find_compiler(), folder / "functions.txt"
    if compiler is None:
        return None
    if claim.exists() and not _is_fresh(claim):
        claim.unlink()
    claim.touch(exist_ok=False)  # fails if another process is at it, or has just failed
    generator, functions = casadi.CodeGenerator("model.c"), sources()
    for function in functions:
        generator.add(function)
    (folder / "model.c").write_text(generator.dump())
    claim.write_text(" ".join(function.name() for function in functions))
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-I", "-S", str(_BUILD_SCRIPT), compiler]
    return subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
