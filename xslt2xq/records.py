"""A quicker way to make the few named tuples of which a large stylesheet takes tens of thousands."""

filled = tuple.__new__
"""`filled(Site, values)` is `Site(*values)` in half the time, if `values` has every field."""
