#!/usr/bin/env python3
"""Runs the examples of manual pages on the server in PGHOST; docs/testing.md has the conventions.

usage: tools/examples.py PAGE...
"""

import json
import os
import re
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Optional

FENCE = re.compile(r"^( *)(`{3,})([^`\n]*)\n(.*?)^\1\2 *$", re.M | re.S)
OPTIONS: dict[str, set[str]] = {
    "sql": {"error"}, "dql": {"error", "define", "json"}, "console": set(), "mermaid": set()}
FAILURE = re.compile(r"^(ERROR:|FATAL:|PANIC:|invalid command|psql:.* error:)", re.M)
END = "-- end of example --"


@dataclass
class Example:
    line: int
    language: str
    options: set[str]
    text: str
    output: Optional[str] = None

    def script(self) -> str:
        """What is typed into psql for this example."""
        if self.language in ("console", "mermaid"):
            return f"\\setenv PGDATABASE :DBNAME\n\\! {self.text}\n"
        if self.language == "sql":
            return self.text + ";\n"
        source = f"$example${self.text.rstrip()}$example$"
        if "define" in self.options:
            return f"SELECT dql.define({source}) \\g /dev/null\n"
        if self.output is None or self.options:
            return f"SELECT dql.run({source}) \\g (format=unaligned tuples_only)\n"
        return f"SELECT dql.open({source}) \\g /dev/null\nFETCH ALL FROM dql;\nCLOSE dql;\n"

    def fault(self, printed: str) -> Optional[str]:
        """What is wrong, if psql printed this for the example."""
        if "error" in self.options and not FAILURE.search(printed):
            return "should have failed, but printed"
        if "error" not in self.options and FAILURE.search(printed):
            return "failed"
        if self.output is not None and not same_output(self.output, printed, self.options):
            return "does not match its output block; it printed"
        return None


def same_output(shown: str, printed: str, options: set[str]) -> bool:
    def lines(text: str) -> list[str]:
        return [line.rstrip() for line in text.splitlines() if line.strip()]

    if "error" in options:
        # A page may leave out the end of a report, which repeats the example.
        brief = re.split(r"^(?:QUERY|CONTEXT):", printed, flags=re.M)[0]
        return lines(shown) in (lines(printed), lines(brief))
    if "json" in options:
        try:
            shown, printed = (json.dumps(json.loads(text or "null")) for text in
                              (shown.strip(), printed.strip()))
        except ValueError:
            return False
    return lines(shown) == lines(printed)


def read_examples(page: Path) -> list[Example]:
    text = page.read_text("utf-8")
    examples: list[Example] = []
    end_of_example = None
    for block in FENCE.finditer(text):
        line = text.count("\n", 0, block.start()) + 1
        language, *options = block[3].split() or [""]
        body = re.sub(f"(?m)^{block[1]}", "", block[4])
        if language == "output":
            if end_of_example is None or text[end_of_example:block.start()].strip():
                raise ValueError(f"{page}:{line}: an output block must directly follow an example")
            examples[-1].output = body
        elif language in OPTIONS:
            if not OPTIONS[language].issuperset(options):
                raise ValueError(f"{page}:{line}: unrecognized kind of example \"{block[3]}\"")
            examples.append(Example(line, language, set(options), body))
            if language == "console":
                examples[-1].text, _, examples[-1].output = body.removeprefix("$ ").partition("\n")
            elif language == "mermaid":
                examples[-1].text, examples[-1].output = "dql graph", body
        end_of_example = block.end() if language in OPTIONS else None
    return examples


def run_examples(page: Path, examples: list[Example], environment: Mapping[str, str]) -> list[str]:
    """Runs examples in one connection to a new database, and reports those that went wrong."""
    def psql(database: str, script: str, check: bool = True) -> str:
        done = subprocess.run(
            ["psql", "-Xq", "-P", "footer=off", "-v", f"ON_ERROR_STOP={check}", database],
            input=script, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8",
            env={**environment, "PGCLIENTENCODING": "UTF8", "LC_ALL": "C"})
        if check and done.returncode != 0:
            raise RuntimeError(done.stdout)
        return done.stdout

    def roles() -> set[str]:
        return set(psql("postgres", "COPY (SELECT oid::regrole FROM pg_roles) TO STDOUT")
                   .splitlines())

    database = f"dql_examples_{os.getpid()}"
    script = "".join(f"{example.script()}\\echo '{END}'\n" for example in examples)
    old_roles = roles()
    psql("postgres", f"CREATE DATABASE {database}")
    try:
        if not re.search(r"CREATE EXTENSION dql\b", script, re.I):
            psql(database, "CREATE EXTENSION dql")
        *outputs, rest = psql(database, script, check=False).split(END + "\n")
    finally:
        psql("postgres", f"DROP DATABASE {database} WITH (FORCE)")
        for role in roles() - old_roles:
            if role in script:
                psql("postgres", f"DROP ROLE {role}")

    faults = [(example, example.fault(printed), printed)
              for example, printed in zip(examples, outputs)]
    if len(outputs) < len(examples):
        faults.append((examples[len(outputs)], "did not finish", rest))
    return [f"{page}:{example.line}: the example {fault}:\n{textwrap.indent(printed, '    ')}"
            for example, fault, printed in faults if fault]


def main(pages: list[str]) -> int:
    status = 0
    for page in map(Path, pages):
        examples = read_examples(page)
        faults = run_examples(page, examples, os.environ)
        print(*faults, f"{page}: {len(examples)} examples, {len(faults)} wrong", sep="\n")
        status |= bool(faults)
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
    except (OSError, RuntimeError, ValueError) as error:
        sys.exit(str(error))
