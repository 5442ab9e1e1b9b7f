"""The dql command: how fast it streams and loads, and in how much memory."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from session import Session

ROWS = 5_000_000
FILE_BYTES = 2_000_000_000
RIVAL_BYTES = 200_000_000  # dql.load takes one value, which PostgreSQL limits to 1 GB
ROUNDS = 3


def timed(*command):
    """Seconds, and peak megabytes as the program's own status gives them."""
    start = time.perf_counter()
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        # getrusage would count this interpreter, which the process was a copy of at first.
        while process.poll() is None:
            _, found, rest = Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")
            peak = int(rest.split()[0]) / 1024 if found else peak
            time.sleep(0.01)
    if process.returncode != 0:
        raise RuntimeError(f"{command[0]} failed")
    return time.perf_counter() - start, peak


def verdict(ratio, megabytes, most_ratio, most_megabytes):
    missed = ratio > most_ratio or megabytes > most_megabytes
    return f"target {most_ratio} and {most_megabytes} MB{', missed' if missed else ''}"


def stream(database):
    with Session(database) as session:
        session.run(f"""CREATE TABLE streamed AS
                        SELECT n, 'name ' || n AS name, n / 7.0::float8 AS part,
                               date '2030-01-01' + n % 999 AS day FROM generate_series(1, {ROWS}) n;
                        VACUUM ANALYZE streamed""")
    ours, theirs = zip(*((
        timed("dql", "run", "-d", database, "--format", "csv", "-c", "streamed(*)"),
        timed("psql", "-Xd", database, "-c", "COPY streamed TO STDOUT (FORMAT csv)"))
        for _ in range(ROUNDS)))
    seconds, megabytes = min(ours)
    ratio = seconds / min(theirs)[0]
    return (f"`dql run` prints {ROWS:,} rows as CSV in {seconds:.3g} s and {megabytes:.0f} MB, "
            f"{ratio:.3g} times psql's `COPY` ({verdict(ratio, megabytes, 1.5, 50)}).")


def write_records(path, size):
    with open(path, "w") as file:
        written = number = 0
        while written < size:
            number += 1
            written += file.write(json.dumps({"type": "Loaded", "data": {
                "no": number, "name": f"name {number}", "note": f"note {number} " * 60}}) + "\n")
    return written


def load(database):
    with Session(database) as session, tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
        file = os.path.join(folder, "records.jsonl")
        session.run("SELECT dql.define('node Loaded { no: I64 @key  name: String  note: String }')")
        size = write_records(file, RIVAL_BYTES)
        session.run(f"\\set data `cat {file}`\n")
        rival = size / session.seconds("SELECT dql.load(:'data')", cpu=False)
        session.run("TRUNCATE loaded")
        size = write_records(file, FILE_BYTES)
        seconds, megabytes = timed("dql", "load", "-d", database, file)
        session.run("DROP TABLE loaded")
    ratio = rival / (size / seconds)
    return (f"`dql load` reads {size / 1e9:.1f} GB in {seconds:.3g} s and {megabytes:.0f} MB, "
            f"{ratio:.3g} times `dql.load`'s time a byte ({verdict(ratio, megabytes, 1.2, 100)}).")


MEASURES = {"command-run": stream, "command-load": load}
