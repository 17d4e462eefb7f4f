"""How large a stack each engine gets, for recursion of a given depth."""

_BYTES_FOR_A_CALL = 4096
_MOST_BYTES = 2**30
"""Java takes no more."""


def saxon_stack_bytes(depth: int | None) -> int:
    """Saxon recurses on its caller's stack. The time it takes to overflow grows with the square of this."""
    return _room(16 * 2**20, depth)


def basex_stack_bytes(depth: int | None) -> int:
    return _room(32 * 2**20, depth)


def _room(least: int, depth: int | None) -> int:
    return min(max(least, (depth or 0) * _BYTES_FOR_A_CALL), _MOST_BYTES)
