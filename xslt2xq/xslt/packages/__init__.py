"""Packages (section 3.5). They are linked into one stylesheet, so that analysis sees no more than that."""
