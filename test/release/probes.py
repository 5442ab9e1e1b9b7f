"""A database of all that 0.1.0 could store, and what it answers."""

from pathlib import Path

import psycopg2

HERE = Path(__file__).parent
PROBES = [line for line in (HERE / "probes.sql").read_text().splitlines()
          if not line.startswith("--")]


def store(db, tests):
    """tests is the folder of the test files that stored.sql builds on."""
    for file in (tests / "ferries.sql", tests / "declarations.sql", HERE / "stored.sql"):
        db.sql(file.read_text())
    return db


def answer(db, probe):
    db.sql("BEGIN")
    try:
        rows = db.sql(probe)
        db.sql("SET CONSTRAINTS ALL IMMEDIATE")
        return rows
    except psycopg2.Error as error:
        return error.pgcode
    finally:
        db.sql("ROLLBACK")


def answers(db):
    return {probe: answer(db, probe) for probe in PROBES}
