"""A database that uses every notation survives pg_dump, pg_restore and pg_upgrade."""

import subprocess

import pytest

import declarations
import ferries
from client import Client


@pytest.fixture
def original(new_database):
    return declarations.load(new_database())


def client_program(server, *command):
    subprocess.run(command, env=server.environment(), check=True)


def test_original(original):
    declarations.check_copy(original, declarations.catalog(original))


def test_parallel_restore(server, original, new_database, tmp_path):
    copy = new_database()
    copy.another().sql("DROP EXTENSION dql; DROP SCHEMA dql")
    client_program(server, "pg_dump", "-Fd", "-j2", "-f", tmp_path, original.database)
    client_program(server, "pg_restore", "--exit-on-error", "-j4", "-d", copy.database, tmp_path)
    declarations.check_copy(copy, declarations.catalog(original))


def test_restore_by_an_ordinary_owner(server, original, new_database, tmp_path):
    copy = new_database()
    client_program(server, "pg_dump", "-U", "owner", "-Fd", "-f", tmp_path, "--extension=plpgsql",
                   "--exclude-schema=dql", original.database)
    client_program(server, "pg_restore", "-U", "owner", "--exit-on-error", "-j4",
                   "-d", copy.database, tmp_path)
    declarations.check_copy(copy, declarations.catalog(original))


def test_plain_dump_over_the_original(server, original, tmp_path):
    catalog = declarations.catalog(original)
    dump = tmp_path / "dump.sql"
    client_program(server, "pg_dump", "--clean", "--if-exists", "-f", dump, original.database)
    client_program(server, "psql", "-Xq1", "-v", "ON_ERROR_STOP=1", "-f", dump, original.database)
    declarations.check_copy(original, catalog)


def test_schema_and_then_data(server, original, new_database, tmp_path):
    copy = new_database()
    copy.another().sql("DROP EXTENSION dql; DROP SCHEMA dql")
    client_program(server, "pg_dump", "-Fd", "-f", tmp_path, original.database)
    for part in [["--schema-only"], ["--data-only", "--disable-triggers"]]:
        client_program(server, "pg_restore", "--exit-on-error", *part,
                       "-d", copy.database, tmp_path)
    copy.sql("REFRESH MATERIALIZED VIEW fleet; REFRESH MATERIALIZED VIEW named_boats")
    declarations.check_copy(copy, declarations.catalog(original))


def test_upgrade(installation, own_server):
    old = own_server()
    catalog = declarations.catalog(declarations.load(ferries.create_database(old, "sea")))
    old.stop()
    new = installation.initdb()
    new.run("pg_upgrade", "--no-sync", "-b", installation.bindir, "-B", installation.bindir,
            "-d", old.data, "-D", new.data, "--socketdir", new.host)
    declarations.check_copy(Client(new.start(), "sea", "owner"), catalog)
