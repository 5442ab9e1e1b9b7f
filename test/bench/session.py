"""A connection through psql, so that the benchmark needs no driver."""

import re
import subprocess
import time
from pathlib import Path

END = "-- end of output --"


class Session:
    def __init__(self, database, **variables):
        options = [f"--set={name}={value}" for name, value in variables.items()]
        self.psql = subprocess.Popen(
            ["psql", "-XAtq", "--set=ON_ERROR_STOP=1", *options, database],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.run("SET client_min_messages = warning")
        self.proc = Path("/proc", self.run("SELECT pg_backend_pid()"))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.psql.communicate()

    def run(self, sql):
        """What psql prints for some statements."""
        self.psql.stdin.write(f"{sql};\n\\echo {END}\n")
        self.psql.stdin.flush()
        lines = []
        for line in self.psql.stdout:
            if line == END + "\n":
                return "".join(lines).rstrip("\n")
            lines.append(line)
        raise RuntimeError(f"psql stopped at: {sql.strip()[:200]}")

    def seconds(self, sql, cpu):
        clock = self.cpu_clock if cpu else time.perf_counter
        start = clock()
        self.run(sql)
        return clock() - start

    def cpu_clock(self):
        """The processor time of the backend, without its parallel workers."""
        return int((self.proc / "schedstat").read_text().split()[0]) / 1e9

    def peak_megabytes(self):
        """The backend's peak memory, less the shared buffers and the code that it has mapped."""
        status = (self.proc / "status").read_text()
        peak, shared, code = (int(re.search(rf"{field}:\s*(\d+)", status)[1])
                              for field in ("VmHWM", "RssShmem", "RssFile"))
        return (peak - shared - code) / 1024
