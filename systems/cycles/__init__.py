"""Drive cycles: those of the regulations, and users' own files."""

from systems.cycles.built_in import BUILT_IN_CYCLES
from systems.cycles.cycle import Cycle
from systems.cycles.from_file import FileOptions
from systems.cycles.load import load_cycle

__all__ = ["BUILT_IN_CYCLES", "Cycle", "FileOptions", "load_cycle"]
