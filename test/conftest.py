"""The servers and databases that tests ask for, and the closing line of a run."""

import itertools
import os
import re

import pytest

import ferries
from client import Client
from throwaway import Installation, cleanup_on_signals

DEFECT = re.compile(r"^.*(?:XX000 ERROR|PANIC|terminated by signal|WARNING: .* leak).*", re.M)
database_numbers = itertools.count(1)


@pytest.fixture(scope="session")
def installation():
    for name in [name for name in os.environ if name.startswith("PG") and name != "PG_CONFIG"]:
        del os.environ[name]
    with cleanup_on_signals(), Installation() as installation:
        installation.install()
        yield installation


@pytest.fixture(scope="session")
def shared_server(installation):
    server = installation.initdb(log_line_prefix="%m [%p] %e ", autovacuum="off").start()
    Client(server).sql("CREATE ROLE owner LOGIN; CREATE ROLE clerk LOGIN")
    return server


@pytest.fixture
def server(shared_server):
    """The server that most tests share.  A crash or an internal error on it fails the test."""
    with open(shared_server.log, errors="replace") as log:
        log.seek(0, os.SEEK_END)
        yield shared_server
        assert DEFECT.findall(log.read()) == []


@pytest.fixture
def own_server(installation):
    """Starts servers for a test that kills, upgrades or replicates them."""
    shared = len(installation.servers)

    def start():
        server = installation.initdb().start()
        Client(server).sql("CREATE ROLE owner LOGIN")
        return server

    yield start
    for server in installation.servers[shared:]:
        server.stop()


@pytest.fixture
def new_database(server):
    """Makes databases that have the extension, and connects as their owner, an ordinary role."""
    names = []

    def create(options=""):
        names.append(f"test_{next(database_numbers)}")
        return ferries.create_database(server, names[-1], options)

    yield create
    server.wait_until_ready()
    for name in names:
        Client(server).sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def db(new_database):
    """A database with the tables of ferries.sql."""
    return ferries.load(new_database())


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    passed, failed, errors, skipped = (len(reporter.stats.get(outcome, []))
                                       for outcome in ("passed", "failed", "error", "skipped"))
    print(f"{passed} passed, {failed + errors} failed" + (f", {skipped} skipped" * bool(skipped)))
