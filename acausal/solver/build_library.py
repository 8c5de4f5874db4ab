"""Compile model.c in the current folder. It runs as a process of its own, so that it can outlast a short command."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)
    suffix = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
    built = Path("unfinished" + suffix)
    # Fused multiply-adds would round differently from the interpreter.
    flags = ["-O1", "-ffp-contract=off", "-shared", "-fPIC"]
    subprocess.run([sys.argv[1], *flags, "model.c", "-o", str(built), "-lm"], check=True, timeout=600)
    built.replace(f"model-{hashlib.sha256(built.read_bytes()).hexdigest()[:24]}{suffix}")
    Path("model.c").unlink()
