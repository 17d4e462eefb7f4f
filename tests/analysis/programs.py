from tests.running import sheet
from xslt2xq.analysis.program import Program
from xslt2xq.options import Options
from xslt2xq.programs import load_text
from xslt2xq.xslt.site import Reporter


def program(declarations, version="1.0"):
    options, reporter = Options(), Reporter()
    return Program(load_text(sheet(declarations, version), options, reporter), options, reporter)
