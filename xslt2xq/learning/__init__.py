"""Learn a stylesheet from examples of input and output."""

from xslt2xq.learning.learner import DEFAULT_TIMEOUT, Learned, learn

__all__ = ["DEFAULT_TIMEOUT", "Learned", "learn"]
