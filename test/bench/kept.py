"""What a kept copy costs when it is not simply warm: at first, after changes, and under load."""

import itertools
import threading
import time
from statistics import median

from graph_workloads import REACHABLE
from search_workloads import COMMON, RARE, ranked

DATA = {"graph", "notes"}
READERS = 8
LOAD_SECONDS = 5
WRITES_PER_SECOND = 50

CHANGE_EDGE = "UPDATE follows SET minutes = minutes WHERE ctid = '({},1)'"
CHANGE_NOTE = "UPDATE note SET body = body || ' bababa' WHERE ctid = '({},1)'"
WORK = [("All nodes reachable", REACHABLE, "follows", CHANGE_EDGE),
        ("`bm25`, a rare term", ranked(RARE), "note", CHANGE_NOTE),
        ("`bm25`, a common term", ranked(COMMON), "note", CHANGE_NOTE)]
HEADS = ["Work", "Building", "Warm", "A new connection's first", "First after a row changed",
         f"{READERS} readers", f"Beside {WRITES_PER_SECOND} writes a second"]


def queries_per_second(connect, query, write):
    """write, unless it is None, is called at a steady rate meanwhile."""
    sessions = [connect() for _ in range(READERS)]
    counts = []
    start = time.monotonic()

    def read(session):
        with session:
            while time.monotonic() < start + LOAD_SECONDS:
                counts.append(session.run(query))

    threads = [threading.Thread(target=read, args=[session]) for session in sessions]
    for thread in threads:
        thread.start()
    for number in range(LOAD_SECONDS * WRITES_PER_SECOND if write else 0):
        time.sleep(max(0, start + number / WRITES_PER_SECOND - time.monotonic()))
        write()
    for thread in threads:
        thread.join()
    return len(counts) / (time.monotonic() - start)


def measure(connect, options, query, table, change):
    """Four times and two rates, as in HEADS."""
    pages = itertools.count()

    def in_new_connection():
        with connect() as session:
            return session.seconds(query, options.cpu)

    with connect() as reader, connect() as writer:
        def write():
            writer.run(change.format(next(pages) * 7))

        def after_change():
            write()
            return reader.seconds(query, options.cpu)

        # A new file has no copy yet.
        writer.run(f"VACUUM FULL {table}")
        writer.run(f"VACUUM {table}")
        times = [reader.seconds(query, options.cpu)]
        for way in (lambda: reader.seconds(query, options.cpu), in_new_connection, after_change):
            times.append(median(way() for _ in range(min(options.rounds, 7))))
        return times, [queries_per_second(connect, query, way) for way in (None, write)]
