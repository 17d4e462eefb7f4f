"""The library packages that the user gave, by name and version."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from xslt2xq import reading
from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean
from xslt2xq.options import Options
from xslt2xq.xslt.elements import Element
from xslt2xq.xslt.modules import load_root
from xslt2xq.xslt.packages.versions import Version, parse_ranges, parse_version
from xslt2xq.xslt.site import Reporter


class Listed(NamedTuple):
    name: str
    version: Version
    path: Path


class Library:
    def __init__(self, options: Options, reporter: Reporter) -> None:
        self._options, self._reporter = replace(options, static_params={}), reporter

    @cached_property
    def listed(self) -> list[Listed]:
        found = []
        for path in {os.path.realpath(one): Path(one) for one in self._options.packages}.values():
            parsed = reading.read_xml(path, confine=self._options.folder, manner=self._options.manner)
            root = load_root(parsed, str(path), reading.file_uri(path), self._options, self._reporter)
            if root and root.xsl == "package" and (name := root.token("name")) is not None:
                found.append(Listed(name, package_version(root), path))
            else:
                message = "this is not an xsl:package with a name, so no xsl:use-package can mean it"
                self._reporter.warn(Diagnostic(message, file=str(path), severity="warning"))
        return found

    def find(self, name: str, ranges: str, error: Callable[[str, str | None], XsltError]) -> Path:
        """The highest version in the ranges."""
        named, fits = [one for one in self.listed if one.name == name], parse_ranges(ranges)
        if fitting := [one for one in named if fits and fits(one.version)]:
            best = max(fitting, key=lambda one: one.version.order)
            for other in fitting:
                if other is not best and other.version.order == best.version.order:
                    message = f"{other.path} is also version {best.version} of {name}; this file is used"
                    self._reporter.warn(Diagnostic(message, file=str(best.path), severity="warning"))
            return best.path
        if named:
            versions = ", ".join(str(one.version) for one in sorted(named, key=lambda one: one.version.order))
            raise error(
                f"the package {name} is not at hand in version {ranges}", f"its versions are {versions}"
            )
        at_hand = ", ".join(f"{one.name} {one.version}" for one in self.listed)
        near = did_you_mean(name, (one.name for one in self.listed))
        hints = ["give its file with --package", near, f"at hand: {at_hand}" if at_hand else None]
        raise error(f"there is no package named {name}", "; ".join(filter(None, hints)))


def package_version(package: Element) -> Version:
    text = package.token("package-version")
    if version := parse_version("1" if text is None else text):
        return version
    raise package.at("package-version").error("XTSE0020", "a package's version looks like 2.0.5 or 3.1-beta")
