"""Times dql against its rivals, and prints the figures as Markdown.

Run it with `make bench`, which provides a throw-away server.  It fails if two answers differ or a
large result takes too much memory.  A missed target is only marked, since timings vary.
"""

import argparse
import importlib
import sys
from pathlib import Path
from statistics import median

import kept
import planning
from command import MEASURES
from session import Session

# Each file whose name ends in workloads.py has a list of them.
WORKLOADS = [workload for file in sorted(Path(__file__).parent.glob("*workloads.py"), reverse=True)
             for workload in importlib.import_module(file.stem).WORKLOADS]

DATABASE = "dql_bench"
WORK_MEM_MB = 16

# A statement gets no more rounds once it has taken this long in all.
PATIENCE_SECONDS = 15

# Each kind of peer is loaded once.
PEERS = {}


def parse_options():
    keys = [*dict.fromkeys(workload.key for workload in WORKLOADS),
            "memory", "kept", "planning", *MEASURES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", metavar="WORK", help="any of: " + ", ".join(keys))
    parser.add_argument("--scale", type=int, default=1, help="multiplies the size of the data")
    parser.add_argument("--rounds", type=int, default=21, help="timed runs of each statement")
    parser.add_argument("--jit", choices=["on", "off"], action="append",
                        help="measure with this setting only")
    parser.add_argument("--cpu", action="store_true",
                        help="count the backend's processor time, with no parallel workers")
    parser.add_argument("--no-extensions", action="store_true",
                        help="leave out work and rivals that need another extension")
    parser.add_argument("--verbose", action="store_true", help="show each statement's median")
    options = parser.parse_args()
    if set(options.only) - set(keys):
        parser.error("WORK must be any of: " + ", ".join(keys))
    options.only = options.only or keys
    options.jit = options.jit or ["on", "off"]
    return options


def progress(message):
    print(message, file=sys.stderr, flush=True)


def connect(options, jit):
    session = Session(DATABASE, scale=options.scale)
    session.run(f"SET jit = {jit}")
    if options.cpu:
        session.run("SET max_parallel_workers_per_gather = 0")
    return session


def create_database(options, scripts):
    with Session("postgres") as session:
        session.run(f"DROP DATABASE IF EXISTS {DATABASE}; CREATE DATABASE {DATABASE}")
    with connect(options, "off") as session:
        session.run("CREATE EXTENSION dql; SET maintenance_work_mem = '256MB'")
        for script in scripts:
            progress(f"Generating data: {script}")
            session.run((Path(__file__).parent / "data" / f"{script}.sql").read_text())
        session.run("CHECKPOINT")


def has_extension(session, options, side):
    """Says so if the side needs an extension that is missing."""
    if side.extension is None:
        return True
    if options.no_extensions:
        return False
    if not session.run(f"SELECT 1 FROM pg_available_extensions WHERE name = '{side.extension}'"):
        progress(f"Skipping {side.name}: the extension {side.extension} is not installed.")
        return False
    return True


def is_available(session, options, side):
    if side.peer and not side.peer.is_installed():
        progress(f"Skipping {side.name}, which {side.peer.absence}.")
        return False
    if side.peer and side.peer not in PEERS:
        progress(f"Loading {side.name}")
        PEERS[side.peer] = side.peer(session)
    if not has_extension(session, options, side):
        return False
    if side.extension:
        session.run(f"CREATE EXTENSION IF NOT EXISTS {side.extension} CASCADE")
    return True


def answer(session, side):
    """Runs a side once, which warms it up too."""
    if side.before:
        session.run(side.before)
    printed = [PEERS.get(side.peer, session).run(statement) for statement in side.timed]
    return [session.run(side.answer)] if side.answer else printed


def check_answers(session, workload, sides):
    expected = answer(session, workload.dql)
    for side in sides[1:]:
        for ours, theirs in zip(expected, answer(session, side)):
            if not side.yardstick and (not ours or ours != theirs):
                sys.exit(f"{workload.title}: dql gives {ours[:200]!r}, "
                         f"but {side.name} gives {theirs[:200]!r}")


def time_statement(session, options, workload, side, index):
    if side.before:
        session.run(side.before)
    if workload.self_timed:
        return float(session.run(side.timed[index]))
    return PEERS.get(side.peer, session).seconds(side.timed[index], options.cpu)


def measure(session, options, workload, sides):
    """Each side's seconds for one call.  The sides take turns, and turns at going first."""
    totals = {side.name: 0 for side in sides}
    for index in range(len(workload.dql.timed)):
        times = {side.name: [] for side in sides}
        for number in range(options.rounds):
            for side in sides if number % 2 else reversed(sides):
                taken = times[side.name]
                if sum(taken) < PATIENCE_SECONDS:
                    taken.append(time_statement(session, options, workload, side, index))
        for name, taken in times.items():
            totals[name] += median(taken) / workload.calls
            if options.verbose:
                progress(f"  statement {index + 1}, {name}: {duration(median(taken))}")
    return totals


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def table_row(*cells):
    return "| " + " | ".join(cells) + " |"


def run_workload(options, workload):
    """A row of the table for each rival."""
    progress(f"Measuring: {workload.title}")
    with connect(options, "off") as session:
        sides = [side for side in (workload.dql, *workload.rivals)
                 if is_available(session, options, side)]
    with connect(options, "off") as session:
        if workload.dql.before:
            session.run(workload.dql.before)
        session.run("; ".join(workload.dql.timed))
        memory = session.peak_megabytes()
    results = []
    for jit in options.jit:
        with connect(options, jit) as session:
            check_answers(session, workload, sides)
            results.append(measure(session, options, workload, sides))

    for rival in sides[1:]:
        ratios = [result["dql"] / result[rival.name] for result in results]
        target = workload.target if rival is workload.rivals[0] else rival.target
        verdict = "" if target is None else f"{target}{', missed' if max(ratios) > target else ''}"
        yield table_row(workload.title, duration(results[0]["dql"]), f"{memory:.0f} MB", rival.name,
                        duration(results[0][rival.name]), *(f"{ratio:.3g}" for ratio in ratios),
                        verdict)
    if len(sides) == 1:
        yield table_row(workload.title, duration(results[0]["dql"]), f"{memory:.0f} MB",
                        *[""] * (3 + len(results)))


def measure_kept(options):
    yield table_row(*kept.HEADS)
    yield table_row(*["---"] * len(kept.HEADS))
    for title, *work in kept.WORK:
        progress(f"Measuring a kept copy: {title}")
        times, rates = kept.measure(lambda: connect(options, options.jit[0]), options, *work)
        yield table_row(title, *map(duration, times), *(f"{rate:.3g}/s" for rate in rates))


def measure_planning(options):
    yield table_row(*planning.HEADS)
    yield table_row(*["---"] * len(planning.HEADS))
    for title, measure_size, sizes, rival, target in planning.WORK:
        for size in sizes:
            progress(f"Measuring: {title}, {size}")
            ours, theirs = measure_size(size, min(options.rounds, 5))
            yield table_row(title, f"{size:,}", duration(ours), duration(ours / size), rival,
                            duration(theirs), f"{ours / theirs:.3g}", str(target or ""))


def check_large_results(options):
    """Lines on how much ten million rows add to a backend's peak memory."""
    ways = {
        "a function": "SELECT count(*) FROM numbers_in_dql({})",
        "`dql.open`": "BEGIN; SELECT dql.open('numbers(*), #<{}') \\gset\n"
                      "MOVE ALL FROM dql;\n\\echo :ROW_COUNT\nCOMMIT",
    }
    for way, statement in ways.items():
        progress(f"Measuring: ten million rows through {way}")
        with connect(options, "off") as session:
            session.run(f"SET work_mem = '{WORK_MEM_MB}MB'")
            session.run(statement.format(1))
            before = session.peak_megabytes()
            rows = session.run(statement.format(10_000_000))
            growth = session.peak_megabytes() - before

        # The allocator takes memory in blocks, which PostgreSQL does not count in full.
        if rows != "10000000" or growth > 1.25 * WORK_MEM_MB:
            sys.exit(f"{rows} rows through {way} took {growth:.0f} MB")
        yield (f"Ten million rows through {way} add {max(growth, 0):.0f} MB to the backend, "
               f"with `work_mem` at {WORK_MEM_MB} MB.")


def main():
    options = parse_options()
    with Session("postgres") as session:
        workloads = [workload for workload in WORKLOADS if workload.key in options.only
                     and has_extension(session, options, workload.dql)]
    scripts = {workload.data for workload in workloads}
    if "kept" in options.only:
        scripts |= kept.DATA
    create_database(options, sorted(scripts | ({"numbers"} if "memory" in options.only else set())))

    heads = ["Work", "dql", "Its memory", "Rival", "Its time",
             *(f"Ratio, `jit` {jit}" for jit in options.jit), "Target"]
    lines = [table_row(*heads), table_row(*["---"] * len(heads))]
    for workload in workloads:
        lines.extend(run_workload(options, workload))
    print("\n".join(lines), flush=True)
    if "memory" in options.only:
        print("\n" + "\n".join(check_large_results(options)))
    for key in sorted(MEASURES.keys() & options.only):
        progress(f"Measuring: {key}")
        print("\n" + MEASURES[key](DATABASE), flush=True)
    if "kept" in options.only:
        print("\n" + "\n".join(measure_kept(options)))
    if "planning" in options.only:
        print("\n" + "\n".join(measure_planning(options)))


if __name__ == "__main__":
    try:
        main()
    except RuntimeError as error:
        sys.exit(str(error))
