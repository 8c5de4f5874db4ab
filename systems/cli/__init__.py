"""The `acausal` command. Its modules import the engine only inside a command, so that `--help` answers at once."""

from systems.cli.app import main

__all__ = ["main"]
