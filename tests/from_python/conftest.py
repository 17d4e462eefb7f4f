from tests.cli.conftest import folder  # noqa: F401 (each test works in a folder of its own)
