"""Read XML: offline, within limits, and with a message that names the cause of a fault."""

from xslt2xq.ledger import is_file
from xslt2xq.reading.encoding import check_encoding, decoded_lines
from xslt2xq.reading.faults import MAX_ELEMENT_DEPTH
from xslt2xq.reading.files import (
    MAX_FILE_BYTES,
    RULES_SUFFIX,
    file_uri,
    find_named,
    locate,
    read_bytes,
    unreadable,
)
from xslt2xq.reading.manner import Manner
from xslt2xq.reading.parsing import Parsed, parse_xml, read_xml
from xslt2xq.reading.places import Place

__all__ = [
    "MAX_ELEMENT_DEPTH",
    "MAX_FILE_BYTES",
    "RULES_SUFFIX",
    "Manner",
    "Parsed",
    "Place",
    "check_encoding",
    "decoded_lines",
    "file_uri",
    "find_named",
    "is_file",
    "locate",
    "parse_xml",
    "read_bytes",
    "read_xml",
    "unreadable",
]
