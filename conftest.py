"""Rules for the whole test run: unit tests, doctests and notebooks."""

import matplotlib
import pytest
from nbval.plugin import IPyNbCell

import mortlab
from refresh import missing_sources

matplotlib.use("agg")


def pytest_addoption(parser):
    parser.addoption("--require-browser", action="store_true", help="fail without Chromium")
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as failed")


def pytest_collection_modifyitems(items):
    for item in items:
        if isinstance(item, IPyNbCell) and (reason := missing_sources(item.parent.nb)):
            item.add_marker(pytest.mark.skip(reason=reason))


def pytest_runtest_call(item):
    # nbval runs a cell that has no execution count, but then compares nothing.
    if isinstance(item, IPyNbCell) and item.cell.execution_count is None:
        pytest.fail("this cell has no stored output: run `make refresh`", pytrace=False)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def source():
    """Like `mortlab.source_path`, but a missing file skips the test."""

    def find(name):
        try:
            return mortlab.source_path(name)
        except mortlab.MissingSourceError as error:
            pytest.skip(str(error))

    return find
