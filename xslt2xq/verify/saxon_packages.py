"""Saxon-HE finds library packages only through a configuration file."""

from __future__ import annotations

from lxml import etree

from xslt2xq.options import Options
from xslt2xq.reading import file_uri
from xslt2xq.xslt.packages.library import Library
from xslt2xq.xslt.site import Reporter

_NAMESPACE = "{http://saxon.sf.net/ns/configuration}"


def configuration(options: Options) -> bytes | None:
    if not options.packages:
        return None
    root = etree.Element(_NAMESPACE + "configuration", edition="HE")
    packages = etree.SubElement(root, _NAMESPACE + "xsltPackages")
    for name, version, path in Library(options, Reporter()).listed:
        attributes = {"name": name, "version": str(version), "sourceLocation": file_uri(path)}
        etree.SubElement(packages, _NAMESPACE + "package", attributes)
    return etree.tostring(root)
