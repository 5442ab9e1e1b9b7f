"""Feeds mutated files to dql load, and mutated messages to dql lsp, both built with sanitizers.

A sanitizer's report, a signal, a hang, a lost connection or an answer that is not JSON is a fault.
It needs a server that has the extension: run it through tools/with-server.
"""

import argparse
import itertools
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from random import Random

import texts

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build/sanitized-dql"
ENVIRONMENT = {**os.environ, "PGDATABASE": "fuzzed", "PGOPTIONS": "-c statement_timeout=5s",
               "ASAN_OPTIONS": "exitcode=99", "UBSAN_OPTIONS": "exitcode=99"}
FILES_PER_ROUND = 150
SESSIONS_PER_ROUND = 10
EDITS_PER_SESSION = 100

SCHEMA = """node Buoy { code: String @key  range: F64?  lit: Bool?  seen: Date?  tags: [String]? }
            edge Sees: Buoy -> Buoy { bearing: I32? }"""
FILES = [
    (["--type", "Buoy"], 'code,range,lit,seen,tags\na,1.5,true,2030-01-02,"[""x""]"\n"b\nc",,,,\n'),
    (["--type", "Buoy"], 'sep=;\n"Code";"Lit";\n\n"é🚢";FALSE;\n'),
    (["--type", "Sees"], "from\tto\tbearing\na\ta\t9\n"),
    ([], '{"type": "Buoy", "data": {"code": "a", "tags": ["\\"", "é"]}}\n// b\n'
         '[{"edge": "Sees", "from": "a", "to": "a"},\n{"type": "Buoy", "id": "🚢", "data": {}}]'),
]
ODD_JSON = [None, True, -1, 2 ** 62, 1.5, "", "\0", "\r", "🚢", [], [None], {}]


def build():
    include = subprocess.check_output([os.environ.get("PG_CONFIG", "pg_config"), "--includedir"])
    PROGRAM.parent.mkdir(exist_ok=True)
    subprocess.run(["gcc", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all",
                    "-D_GNU_SOURCE", '-DDQL_VERSION="0"', "-Iinclude", b"-I" + include.strip(),
                    *ROOT.glob("src/client/*.c"), "-lpq", "-ljansson", "-lreadline", "-o", PROGRAM],
                   cwd=ROOT, check=True)
    subprocess.run(["createdb", "fuzzed"], check=True)
    subprocess.run(["psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-c", "CREATE EXTENSION dql",
                    "-f", ROOT / "test/ferries.sql", "-c", f"DO LANGUAGE dql $${SCHEMA}$$"],
                   env=ENVIRONMENT, check=True)


def damaged(random, data):
    at = random.randrange(len(data) + 1)
    return data[:at] + random.randbytes(random.randrange(3)) + data[at + random.randrange(3):]


def file_case(random):
    options, text = random.choice(FILES)
    text = texts.mutate(random, text, random.choice(FILES)[1])
    if random.random() < 0.02:
        text = text.replace("\n", random.choice(["\n", ""])) * (2_200_000 // (len(text) + 9))
    data = text.encode(random.choice(["utf-8"] * 5 + ["utf-8-sig", "utf-16", "utf-16-be"]))
    return ["load", *options, "-"], damaged(random, data) if random.random() < 0.3 else data


def odd_json(random, value):
    if random.random() < 0.02:
        return random.choice(ODD_JSON)
    if isinstance(value, dict):
        return {key: odd_json(random, item) for key, item in value.items()}
    return [odd_json(random, item) for item in value] if isinstance(value, list) else value


def session_case(random, grammars):
    messages = [{"id": 0, "method": "initialize"}]
    for number in range(EDITS_PER_SESSION):
        text = texts.mutate(random, *(random.choice(grammars).make(random) for _ in range(2)))
        params = {"textDocument": {"uri": random.choice("ab"), "text": text, "version": number},
                  "contentChanges": [{"text": text}],
                  "position": {"line": random.randrange(3), "character": random.randrange(80)}}
        event = random.choice(["didOpen", "didChange", "didChange", "didSave", "didClose"])
        messages += [odd_json(random, message) for message in (
            {"method": f"textDocument/{event}", "params": params},
            {"method": "textDocument/hover", "params": params, "id": number},
            {"method": "textDocument/completion", "params": params, "id": number})]
    bodies = (json.dumps(message).encode() for message in messages)
    frames = [b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in (
        damaged(random, body) if random.random() < 0.02 else body for body in bodies)]
    return ["lsp"], b"".join(frames[:-1]) + damaged(random, frames[-1][:40])


def fault_in(arguments, data):
    """What went wrong or None, and whether the input was accepted."""
    try:
        done = subprocess.run([PROGRAM, *arguments], input=data, env=ENVIRONMENT,
                              capture_output=True, timeout=300)
        for answer in re.split(rb"Content-Length: \d+\r\n\r\n", done.stdout):
            json.loads(answer or "0")
    except (subprocess.TimeoutExpired, ValueError) as error:
        return str(error), False
    if done.returncode not in (0, 1):
        return done.stderr.decode(errors="replace") or f"status {done.returncode}", False
    return None, done.returncode == 0 or b'"diagnostics":[]' in done.stdout


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the first round")
    parser.add_argument("--seconds", type=float, default=0, help="go on with rounds for this long")
    options = parser.parse_args()
    build()

    grammars = texts.grammars()
    deadline = time.monotonic() + options.seconds
    faults = 0
    accepted = {"load": 0, "lsp": 0}
    for rounds, seed in enumerate(itertools.count(options.seed), 1):
        random = Random(seed)
        cases = [file_case(random) for _ in range(FILES_PER_ROUND)]
        cases += [session_case(random, grammars) for _ in range(SESSIONS_PER_ROUND)]
        for number, (arguments, data) in enumerate(cases):
            fault, was_accepted = fault_in(arguments, data)
            accepted[arguments[0]] += was_accepted
            if fault is not None:
                faults += 1
                kept = ROOT / f"build/fault-{seed}-{number}"
                kept.write_bytes(data)
                print(f"dql {' '.join(arguments)} < {kept}\n{fault[:2000]}")
        if time.monotonic() > deadline:
            break
    print(f"fuzz: {rounds * FILES_PER_ROUND} files, {accepted['load']} of them loaded, "
          f"{rounds * SESSIONS_PER_ROUND * EDITS_PER_SESSION * 3} messages, {faults} faults")
    return 1 if faults or 0 in accepted.values() else 0


if __name__ == "__main__":
    sys.exit(main())
