"""Stylesheets: loading modules, the XSLT AST and its static errors."""
