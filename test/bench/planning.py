"""What it costs to plan a large schema that has not changed, and to add many checks to a table."""

import subprocess
import time
from statistics import median

from session import Session

DATABASE = "dql_bench_schema"
HEADS = ["Work", "Size", "dql", "For each", "Rival", "Its time", "Ratio", "Target"]

# A module's types are made in one transaction, which holds a lock on each table and index.
TYPES_PER_MODULE = 200


def module(number):
    types = "".join(f"""
        type Part{i} {{
            required code: str {{ constraint exclusive; constraint max_len_value(40); }}
            grams: int32 {{ default := 0; constraint min_value(0); }}
            price: decimal;
            made: datetime;
            within: Part{i // 2};
            index on (.made);
        }}""" for i in range(TYPES_PER_MODULE))
    return f"module plant{number} {{{types}\n}}\n"


def new_database():
    with Session("postgres") as session:
        session.run(f"DROP DATABASE IF EXISTS {DATABASE}; CREATE DATABASE {DATABASE}")
    session = Session(DATABASE)
    session.run("CREATE EXTENSION dql")
    return session


def seconds_to_dump():
    start = time.perf_counter()
    subprocess.run(["pg_dump", "--schema-only", DATABASE], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def seconds_to_plan(text):
    """In a new connection, as pg_dump's is."""
    start = time.perf_counter()
    with Session(DATABASE) as session:
        steps = session.run(f"SELECT count(*) FROM dql.plan($dql${text}$dql$)")
    if steps != "0":
        raise RuntimeError(f"an unchanged schema has a plan of {steps} steps")
    return time.perf_counter() - start


def plan_unchanged(types, rounds):
    modules = [module(number) for number in range(types // TYPES_PER_MODULE)]
    with new_database() as session:
        for text in modules:
            session.run(f"SELECT count(*) FROM dql.migrate($dql${text}$dql$)")
        session.run("VACUUM ANALYZE")
    times = [(seconds_to_plan("".join(modules)), seconds_to_dump()) for _ in range(rounds)]
    return map(median, zip(*times))


def add_checks(checks, rounds):
    declared = "".join(f"constraint expression on (.grams != {-i}); " for i in range(checks))
    by_hand = ", ".join(f"ADD CHECK (grams <> {-i})" for i in range(checks))
    ways = [f"SELECT dql.define($dql$type Part {{ {declared} }}$dql$)",
            f"ALTER TABLE part {by_hand}"]
    with new_database() as session:
        session.run("SELECT dql.define('type Part { grams: int32; }')")
        times = [[session.seconds(f"BEGIN; {way}; ROLLBACK", False) for way in ways]
                 for _ in range(rounds)]
    return map(median, zip(*times))


# A title, the function that gives dql's time and the rival's, the sizes, the rival and the target.
WORK = [("`dql.plan` of unchanged types", plan_unchanged, (200, 2000), "`pg_dump -s`", 2),
        ("Adding checks to a table", add_checks, (200, 800), "one `ALTER TABLE`", None)]
