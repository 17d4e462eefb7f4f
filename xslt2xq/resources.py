"""Find the data folders that ship with the compiler."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def folder(name: str) -> Path:
    """`runtime` or `grammars`: beside the package in a checkout, inside it in a wheel."""
    in_checkout = (_PACKAGE.parent / "pyproject.toml").exists() and (_PACKAGE.parent / name).is_dir()
    return _PACKAGE.parent / name if in_checkout else _PACKAGE / "_data" / name
