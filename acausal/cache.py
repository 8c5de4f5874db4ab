"""Where things that take long to make are kept between runs. Deleting the folder is always safe."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """ACAUSAL_CACHE, or else the user's own folder for caches."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("ACAUSAL_CACHE") or user_cache_path("acausal", appauthor=False))
