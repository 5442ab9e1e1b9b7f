"""What the command does on a terminal."""

import fcntl
import os
import pty
import select
import termios

from client import wait_until


class Terminal:
    def __init__(self, dql, *arguments, **options):
        self.keyboard, device = pty.openpty()
        self.unread = ""
        self.process = dql.start(*arguments, stdin=device, stdout=device, stderr=device,
                                 start_new_session=True, **options,
                                 preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(device)

    def type(self, keys, awaited):
        """Returns what appears, up to the awaited text."""
        os.write(self.keyboard, keys.encode())
        while awaited not in self.unread:
            assert select.select([self.keyboard], [], [], 60)[0], self.unread
            self.unread += os.read(self.keyboard, 65536).decode(errors="replace")
        shown, _, self.unread = self.unread.partition(awaited)
        return shown

    def status(self):
        status = self.process.wait(60)
        os.close(self.keyboard)
        return status


def test_prompt(dql, db):
    ready, more = f"{db.database}> ", f"{db.database}| "
    terminal = Terminal(dql)
    terminal.type("", ready)
    terminal.type("harb\t(*), dep\t > 14\n", more)
    assert " Caldey\r\n" in terminal.type("|> (name);\n", ready)
    assert "FROM public.harbour" in terminal.type("\\sql\n", ready)
    assert "Scan" in terminal.type("\\explain boat(*)\n", ready)
    assert "ferry" in terminal.type("\\d\n", ready)
    assert "numeric(6,2)" in terminal.type("\\d Harbour\n", ready)
    terminal.type("\\timing\n", ready)
    terminal.type("\\define two(n @ 2)\n", ready)
    terminal.type('two(*) |> (n * 21, ";\n', more)
    terminal.type('" as s)\n', more)
    shown = terminal.type("\n", ready)
    assert "42" in shown and "Time: " in shown
    assert "\033[1;31merror" in terminal.type("baot(*);\n", ready)

    # Ctrl-C drops what was typed, or cancels what is running.
    terminal.type("boat(\n", more)
    terminal.type("\3", ready)
    terminal.type("pg_sleep(100)(*);\n", "\n")
    wait_until(lambda: db.column("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'"))
    assert "canceling" in terminal.type("\3", ready)

    db.sql("""SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
              WHERE application_name = 'dql' AND datname = current_database()""")
    assert "Connected again" in terminal.type("two(*);\n", ready)
    assert "Tern" in terminal.type("boat(*);\n", ready)
    terminal.type("\4", "\n")
    assert terminal.status() == 0

    terminal = Terminal(dql, environment={"NO_COLOR": "1"})
    terminal.type("", ready)
    assert "Tern" in terminal.type("\033[A\n", ready)
    assert "<input>:1:1: error" in terminal.type("baot(*);\n", ready)
    terminal.type("\\q\n", "\n")
    assert terminal.status() == 0
    assert (dql.folder / ".dql_history").stat().st_mode & 0o777 == 0o600


def test_from_a_pipe_the_first_error_is_the_end(dql):
    assert dql(input="\\format jsonl\n_(a @ 1);\n_(a @\n\n 2)\n\n_(a @ 3)") == (
        '{"a":1}\n{"a":2}\n{"a":3}\n')
    assert "\033" not in dql(input="baot(*);\n_(a @ 1);\n", status=1) and dql.out == ""


def test_migrate_asks_before_a_loss(dql, db):
    db.define("type Quay { name: str; cranes: int32; }")
    for answer, status, members in [("\n", 1, 3), ("y\n", 0, 2)]:
        terminal = Terminal(dql, "migrate", "-c", "type Quay { name: str; }")
        assert "cranes" in terminal.type("", "[y/N] ")
        terminal.type(answer, ".")
        assert terminal.status() == status
        assert db.value("SELECT count(*) FROM dql.model WHERE type = 'quay'") == members


def test_load_shows_progress(dql, db):
    lines = "".join(f'{{"type": "Harbour", "data": {{"id": {n}, "name": "a harbour"}}}}\n'
                    for n in range(10, 25000))
    terminal = Terminal(dql, "load", dql.write("h.jsonl", lines))
    shown = terminal.type("", "nodes_loaded")
    assert "reading [###" in shown and "loading [###" in shown and terminal.status() == 0
