"""Feeds texts of every notation to a server whose dql is built with assertions and sanitizers.

A crash, a hang, an internal error or a leak is a fault.  Texts come from the grammars beside this
file, and from mutating the regression tests' own, each among the tables that its test has made.
"""

import argparse
import itertools
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from pathlib import Path
from random import Random

import psycopg2
import psycopg2.extras

sys.path[1:1] = [str(Path(__file__).resolve().parents[2] / name) for name in ("test", "tools")]

import declarations  # noqa: E402
import ferries  # noqa: E402
import texts  # noqa: E402
from client import Client, wait_until  # noqa: E402
from throwaway import ROOT, Installation, cleanup_on_signals  # noqa: E402

TEXTS_PER_GRAMMAR = 500
MUTANTS_PER_SCRIPT = 40
FAST_SCALE = 20  # spreads the cost of making each database
HANG_SECONDS = 60
PARAMS = json.dumps({"n": 2, "s": "Alvik", "ns": [1, 2], "o": {"a": [1]}, "nothing": None})

CALLS = ["SELECT dql.run(%(text)s, %(params)s)"] * 6 + [
    "SELECT dql.define(%(text)s)",
    "SELECT dql.define(%(text)s); SELECT dql.define(%(text)s); TABLE dql.entities; TABLE dql.model",
    "SELECT dql.sql(%(text)s, %(params)s)",
    "SELECT dql.explain(%(text)s, %(params)s, true)",
    "SELECT dql.describe(%(text)s, %(params)s)",
    "SELECT dql.open(%(text)s, %(params)s); FETCH ALL FROM dql",
    "SELECT * FROM dql.query(%(text)s, %(params)s) AS (a text)",
    "SELECT dql.test(%(text)s)",
    "SELECT dql.lint(%(text)s)",
    "SELECT dql.lint(%(text)s, spans => true)",
    "DO LANGUAGE dql %(text)s",
    "SELECT dql.plan(%(text)s)",
    "SELECT dql.migrate(%(text)s, true); SELECT dql.plan(dql.export()); SELECT dql.check()",
    """CREATE PROCEDURE fuzzed(n integer, s text, ns integer[], o jsonb, nothing date)
       LANGUAGE dql AS %(text)s; CALL fuzzed(2, 'Alvik', '{1,2}', '{"a": [1]}', NULL)""",
    """CREATE FUNCTION fuzzed() RETURNS trigger LANGUAGE dql AS %(text)s;
       CREATE TEMPORARY TABLE guarded (n integer, s text);
       CREATE TRIGGER guard BEFORE INSERT ON guarded FOR EACH ROW EXECUTE FUNCTION fuzzed();
       INSERT INTO guarded VALUES (2, 'Alvik')""",
    """CREATE FUNCTION fuzzed(n integer, s text) RETURNS SETOF text STABLE LANGUAGE dql AS %(text)s;
       SELECT * FROM fuzzed(2, 'Alvik')""",
    """CREATE FUNCTION fuzzed(n integer, s text) RETURNS json LANGUAGE dql AS %(text)s;
       SELECT fuzzed(2, 'Alvik'), fuzzed(NULL, NULL)""",
]
LOAD = "SELECT dql.load(%(text)s)"

REPORT = re.compile(r"^.*(?:ERROR: \w+Sanitizer|runtime error|TRAP|#\d+ .* src/).*", re.M)
SQL_PIECE = re.compile(r"--[^\n]*|\\[^\n]*|(\$\w*\$)(.*?)\1|'((?:[^']|'')*)'|\"[^\"]*\"|.", re.S)


def build(installation, sanitized):
    """In a folder of its own, which is kept so that only what changed is compiled again."""
    tree = ROOT / "build" / ("sanitized" if sanitized else "asserting")
    files = {file.relative_to(ROOT): file for pattern in (
        "Makefile", "dql.control", "sql/dql--*.sql", "include/**/*.h", "src/**/*.[ch]",
        "src/*/*.mk")
        for file in ROOT.glob(pattern)}
    if sanitized:
        files[Path("src/fuzz/exact_alloc.c")] = Path(__file__).with_name("exact_alloc.c")
    for copy in [*tree.glob("**/*.[ch]"), *tree.glob("sql/**/*.sql")]:
        copy.unlink()
    for name, file in files.items():
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, tree / name)
    flags = ("-O0 -Wno-return-type -fsanitize=address,undefined -fno-sanitize-recover=all "
             "-Wl,--wrap=AllocSetContextCreateInternal" if sanitized else "-O1")
    installation.install(tree, "WITH_CLIENT=no", "CC=gcc",
                         f"COPT=-DUSE_ASSERT_CHECKING {flags}")


def sanitizer_libraries(installation):
    """The server is not instrumented, so ASan is preloaded, with an empty library to start it.

    Left to start at the first malloc, it would do so inside gettext, and deadlock.
    """
    starter = installation.destdir / "start_asan.so"
    subprocess.run(["gcc", "-xc", "-", "-shared", "-fPIC", "-fsanitize=address", "-Wl,-z,initfirst",
                    "-o", starter], input=b"int unused;", check=True)
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    return f"{runtime} {starter}"


def start_server(installation, sanitized, **settings):
    server = installation.initdb(jit="off", **settings)
    if not sanitized:
        return server.start()
    # LeakSanitizer would call whatever hangs from a memory context reachable: see check_leaks.
    return server.start({
        "LD_PRELOAD": sanitizer_libraries(installation),
        "UBSAN_OPTIONS": "print_stacktrace=1:abort_on_error=1",
        "ASAN_OPTIONS": "detect_leaks=0:abort_on_error=1:handle_abort=1:print_legend=0:"
                        "allocator_may_return_null=1:malloc_context_size=8"})


def create_templates(server, sanitized):
    Client(server).sql("CREATE ROLE owner LOGIN")
    for name in ("empty", "ferries"):
        db = ferries.create_database(server, name)
        if sanitized:
            db.another().sql("""CREATE FUNCTION dql.allocated() RETURNS bigint
                                LANGUAGE c AS 'dql', 'fuzz_allocated_bytes'""")
    db.sql("SET statement_timeout = 0")
    declarations.load(db).close()


def run_regression_tests(server):
    status = subprocess.call(["make", "-s", "installcheck", "ISOLATION="], cwd=ROOT,
                             env=server.environment())
    print("\n".join(REPORT.findall(server.log.read_text(errors="replace"))))
    return status


def statements(script):
    """Each SQL statement of a psql script, with the dql texts in it."""
    pieces, quoted = [], []
    for piece in SQL_PIECE.finditer(script):
        if piece[0] == ";" or piece[0].startswith("\\g"):
            yield "".join(pieces), quoted
            pieces, quoted = [], []
        elif not piece[0].startswith(("--", "\\")):
            if piece[1]:
                quoted.append(piece[2])
            elif piece[3] and re.search(r"(dql\.\w+\(|dql AS)\s*$", "".join(pieces[-40:])):
                quoted.append(piece[3].replace("''", "'"))
            pieces.append(piece[0])


class Fuzzer:
    def __init__(self, server, sanitized, scale):
        self.server = server
        self.sanitized = sanitized
        self.scale = scale
        self.grammars = texts.grammars()
        self.db = None
        self.template = None
        self.history = []  # the statements that made the database what it is
        self.faults = set()
        self.outcomes = Counter()
        self.busy_since = None
        threading.Thread(target=self.watch, daemon=True).start()

    def watch(self):
        """Turns a hang into a crash."""
        while True:
            time.sleep(1)
            if (since := self.busy_since) and time.monotonic() - since > HANG_SECONDS:
                self.busy_since = None
                os.kill(self.db.pid, signal.SIGABRT)

    def enter(self, template, history=()):
        """Starts again in a copy of a database, as an ordinary role."""
        if self.db:
            self.db.close()
        admin = Client(self.server)
        admin.sql("SET statement_timeout = 0")
        admin.sql("DROP DATABASE IF EXISTS fuzz WITH (FORCE)")
        admin.sql(f"CREATE DATABASE fuzz OWNER owner TEMPLATE {template}")
        self.db = Client(self.server, "fuzz", "owner")
        # Python refuses to parse some valid JSON, such as a number of 5,000 digits.
        psycopg2.extras.register_default_json(self.db.connection, loads=str)
        psycopg2.extras.register_default_jsonb(self.db.connection, loads=str)
        self.template, self.history = template, []
        for statement in history:
            self.advance(statement)

    def execute(self, query, arguments=None):
        """Runs SQL, and returns its SQLSTATE and the fault that it shows, if any."""
        logged = self.server.log.stat().st_size
        self.busy_since = time.monotonic()
        try:
            with self.db.connection.cursor() as cursor:
                cursor.execute(query, arguments)
                result = str(cursor.fetchone()) if cursor.description else ""
            state, fault = "00000", None
            if "dql.lint" in query and (found := re.search(r'"(runtime/bug|transform/).*', result)):
                fault = found[0]
        except psycopg2.Error as error:
            if self.db.connection.closed:
                return "crash", self.recover(logged)
            state = error.pgcode
            fault = error.diag.message_primary if state == "XX000" else None
        finally:
            self.busy_since = None
        notices, self.db.connection.notices = self.db.connection.notices, []
        leak = re.search(r"^WARNING:.*(leak|SPI stack|still referenced|still active).*",
                         "".join(notices), re.M)
        return state, fault or (leak and leak[0])

    def recover(self, logged):
        """After a crash: the sanitizer's report, with the database made again."""
        def report():
            return self.server.log.read_bytes()[logged:].decode(errors="replace")

        wait_until(lambda: "ready to accept connections" in report())
        lines = REPORT.findall(report())
        self.enter(self.template, self.history)
        return "crash\n" + ("\n".join(lines[:8]) or report())

    def advance(self, statement):
        """Runs a statement for good.  It may well fail, as the role is not a superuser."""
        _, fault = self.execute(statement)
        if fault:
            self.report(fault, statement)
        else:
            self.history.append(statement)

    def attempt(self, call, text, params):
        """Runs a text and undoes it."""
        begin, undo = "BEGIN", "ROLLBACK"
        if self.db.connection.info.transaction_status != 0:
            begin, undo = "SAVEPOINT fuzz", "ROLLBACK TO fuzz; RELEASE fuzz"
        state, fault = self.execute(f"{begin}; {call}", {"text": text, "params": params})
        if state != "crash":
            fault = self.execute(undo)[1] or fault
        return state, fault

    def check(self, call, text, params, origin):
        def same_fault(shorter):
            return signature(self.attempt(call, shorter, params)[1] or "") == signature(fault)

        state, fault = self.attempt(call, text, params)
        self.outcomes[origin, state == "00000"] += 1
        if fault and signature(fault) not in self.faults:
            text = texts.minimise(text, same_fault, 20 if state == "crash" else 2000)
            self.report(fault, f"-- {origin}\n" + call % {"text": f"$fuzz${text}$fuzz$",
                                                          "params": f"'{params}'"})
        return state

    def report(self, fault, statement):
        if signature(fault) not in self.faults:
            self.faults.add(signature(fault))
            print(f"FAULT: {fault}\n{statement[:4000]}\n", flush=True)

    def check_leaks(self, origin, attempts):
        """Once the caches are warm, running the same texts again must take no more memory."""
        sizes = []
        for _ in range(5):
            for attempt in attempts:
                self.attempt(*attempt)
            sizes.append(self.db.value("SELECT dql.allocated()"))
        if all(after > before for before, after in zip(sizes, sizes[1:])):
            if len(attempts) == 1:
                self.report(f"leak in {origin}: {sizes} bytes in use", "\n".join(attempts[0]))
            else:
                self.check_leaks(origin, attempts[::2])
                self.check_leaks(origin, attempts[1::2])

    def fuzz_grammar(self, random, grammar):
        self.enter("ferries")
        attempts = []
        for n in range(TEXTS_PER_GRAMMAR * self.scale):
            text = grammar.make(random)
            if random.random() < 0.25:
                text = texts.mutate(random, text, grammar.fragment(random))
            elif random.random() < 0.1:
                text = random.choice(self.grammars).make(random) + "\n" + text
            attempt = (LOAD if grammar.name == "load" else random.choice(CALLS), text, PARAMS)
            if n % 20 == 0:
                self.execute("SET dql.traversal_mode = " + random.choice(ferries.TRAVERSAL_MODES))
            if self.check(*attempt, grammar.name) not in ("crash", "57014"):
                attempts.append(attempt)
        if self.sanitized:
            # PostgreSQL itself keeps a little for every type that DDL makes, so DDL is refused.
            self.execute("SET default_transaction_read_only = on")
            self.check_leaks(grammar.name, attempts[:60])

    def fuzz_script(self, random, path):
        script = list(statements(path.read_text("utf-8", "replace")))
        corpus = [text for _, quoted in script for text in quoted]
        if not corpus:
            return
        mutants = Counter(random.choices(corpus, k=MUTANTS_PER_SCRIPT * self.scale))
        grammars = [grammar for grammar in self.grammars if grammar.name == path.parent.name]
        self.enter("empty")
        for statement, quoted in script:
            params = re.search(r"""[$']\s*,\s*'([{\[][^']*)'""", statement)
            for text in quoted:
                for _ in range(mutants.pop(text, 0)):
                    donor = (random.choice(corpus) if random.random() < 0.7
                             else random.choice(grammars or self.grammars).fragment(random))
                    self.check(choose_call(random, statement),
                               texts.mutate(random, text, donor),
                               params[1] if params else PARAMS, str(path.relative_to(ROOT)))
            self.advance(statement)


def choose_call(random, statement):
    """An entry point for a mutant of the statement's text: often the statement's own."""
    if "dql.load" in statement:
        return LOAD
    own = re.search(r"dql\.(define|migrate|plan)\(", statement)
    calls = [call for call in CALLS if own and call.startswith("SELECT " + own[0])]
    return random.choice(calls if calls and random.random() < 0.6 else CALLS)


def signature(fault):
    """What tells one fault from another, without the names and numbers that vary."""
    return re.sub(r'"[^"]*"|0x\w+|\d+', "", "\n".join(fault.splitlines()[:3]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the first round")
    parser.add_argument("--seconds", type=float, help="go on for this long, not for one round")
    parser.add_argument("--fast", action="store_true",
                        help="assertions but no sanitizers, and longer rounds")
    parser.add_argument("--regress", action="store_true",
                        help="run the regression tests on such a server instead")
    parser.add_argument("only", nargs="?", default="", help="part of a grammar's or test's path")
    options = parser.parse_args()

    with cleanup_on_signals(), Installation() as installation:
        sanitized = not options.fast
        build(installation, sanitized)
        if options.regress:
            return run_regression_tests(start_server(installation, sanitized))
        server = start_server(installation, sanitized, temp_file_limit="200MB",
                              statement_timeout="2s" if sanitized else "1s",
                              log_min_messages="log", log_min_error_statement="panic")
        create_templates(server, sanitized)
        fuzzer = Fuzzer(server, sanitized, FAST_SCALE if options.fast else 1)
        jobs = [(fuzzer.fuzz_grammar, grammar, f"grammars/{grammar.name}")
                for grammar in fuzzer.grammars]
        jobs += [(fuzzer.fuzz_script, path, str(path.relative_to(ROOT)))
                 for path in sorted(ROOT.glob("sql/*/*.sql"))]
        jobs = [job for job in jobs if options.only in job[2]] or parser.error("nothing to fuzz")
        Random(options.seed).shuffle(jobs)  # so that a short run favours none
        seeds = itertools.count(options.seed) if options.seconds else [options.seed]
        deadline = time.monotonic() + (options.seconds or float("inf"))
        for seed, (fuzz, source, name) in ((seed, job) for seed in seeds for job in jobs):
            if time.monotonic() > deadline:
                break
            fuzz(Random(f"{seed} {name}"), source)

    ran = sum(count for (_, succeeded), count in fuzzer.outcomes.items() if succeeded)
    print(f"fuzz: seeds {options.seed} to {seed}, {fuzzer.outcomes.total()} texts, "
          f"{ran} of them without an error, {len(fuzzer.faults)} faults")
    return 1 if fuzzer.faults or not ran else 0


if __name__ == "__main__":
    sys.exit(main())
