"""The seeds of the property tests. XSLT2XQ_SEEDS=100:5000 runs another range.

A wide range also meets Saxon's own faults, and choices that XSLT leaves open, such as the order of two trees.
"""

import os

import pytest


def over_seeds(count):
    first, _, end = os.environ.get("XSLT2XQ_SEEDS", f"0:{count}").partition(":")
    return pytest.mark.parametrize("seed", range(int(first), int(end)))
