"""Find the data folders that ship with the compiler, and its folder in the user's cache."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def folder(name: str) -> Path:
    """`runtime` or `grammars`: beside the package in a checkout, inside it in a wheel."""
    in_checkout = (_PACKAGE.parent / "pyproject.toml").exists() and (_PACKAGE.parent / name).is_dir()
    return _PACKAGE.parent / name if in_checkout else _PACKAGE / "_data" / name


def cache_folder(name: str = "") -> Path | None:
    """A folder in the user's own cache, made if need be. None if there can be none."""
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "xslt2xq")
        cache.mkdir(mode=0o700, parents=True, exist_ok=True)
        (cache / name).mkdir(exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return cache / name
