"""make demo, as a user runs it."""

import contextlib
import os
import pty
import re
import subprocess

from throwaway import ROOT, clean_environment

COMMAND = ["make", "-s", "demo"]


def test_tour():
    done = subprocess.run(COMMAND, cwd=ROOT, env=clean_environment(), stdin=subprocess.DEVNULL,
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for result in [r"Two Lakes +\| +20", r'"Windy Saddle".*"2030-07-07"', r"Black Tarn +\| On a",
                   r"4 \| +12\.5"]:
        assert re.search(result, done.stdout)
    assert re.findall("ERROR: +(.*)", done.stderr) == ["A party has at most 20 guests."]


def test_terminal_gets_the_prompt_and_the_server_is_removed():
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"hut(*) ~> count:(*) as huts;\n\\q\n")
    environment = {**clean_environment(), "DQL_HISTORY": os.devnull}
    shown = b""
    with subprocess.Popen(COMMAND, cwd=ROOT, env=environment, stdin=terminal, stdout=terminal,
                          stderr=terminal) as demo:
        os.close(terminal)
        with open(keyboard, "rb", buffering=0) as screen, contextlib.suppress(OSError):
            while more := screen.read(4096):
                shown += more
    assert demo.returncode == 0 and re.search(rb"demo> .* huts\s+-+\s+6\s", shown, re.S)
    folder = re.search(rb"psql -h (\S+)", shown)[1]
    assert b"/dql-" in folder and not os.path.exists(folder)
