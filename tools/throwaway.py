"""Throw-away PostgreSQL servers that have this checkout's extension.

PostgreSQL finds its libraries and extensions relative to its own executable.  So a copy of the
executables in a temporary folder, with links to the other files, is an installation that the
extension can be added to without touching the system's or needing any right to.
"""

import contextlib
import os
import pwd
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Iterator, Mapping, Optional, Sequence, Union

ROOT = Path(__file__).resolve().parent.parent
PORT = 5432  # only names the socket, which is in a folder of the server's own
SUPERUSER = "postgres"

Argument = Union[str, Path]


def pg_config(option: str) -> str:
    program = os.environ.get("PG_CONFIG", "pg_config")
    return subprocess.check_output([program, option], text=True).strip()


def clean_environment() -> dict[str, str]:
    """The environment, less what could lead a client to another server or steer a make."""
    return {name: value for name, value in os.environ.items()
            if name == "PG_CONFIG" or not name.startswith(("PG", "MAKE", "MFLAGS"))}


def make(source: Path, *arguments: str) -> None:
    subprocess.run(["make", "-s", f"-j{os.cpu_count() or 1}", *arguments],
                   cwd=source, env=clean_environment(), check=True)


def server_account() -> dict[str, Any]:
    """The arguments of subprocess that run a server, which refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    try:
        account = pwd.getpwnam("postgres")
    except KeyError:
        account = pwd.getpwnam("nobody")
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


def temporary_parent() -> str:
    """A place where the server's account can run programs, and a socket's path is short enough."""
    for folder in (tempfile.gettempdir(), "/tmp", "/var/tmp"):
        if (len(folder) <= 40 and os.access(folder, os.W_OK)
                and not os.statvfs(folder).f_flag & os.ST_NOEXEC
                and subprocess.call(["test", "-x", folder], **server_account()) == 0):
            return folder
    sys.exit("could not find a temporary folder for the server: set TMPDIR to a short path")


def relocate(program: Path, destdir: Path) -> None:
    """Makes a copy of conda's server look for its files under destdir.

    conda writes its prefix into a program as it installs it, which defeats the search relative to
    the executable.  It leaves room after each path for a longer one; other builds have none.
    """
    image = program.read_bytes()
    prefix = os.fsencode(destdir)
    for option in ("--sharedir", "--pkglibdir"):
        path = os.fsencode(pg_config(option))
        image = image.replace(path + bytes(len(prefix) + 1), prefix + path + bytes(1))
    program.write_bytes(image)


class Installation:
    """A private PostgreSQL, at first without the extension.  Leaving it removes every trace."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="dql-", dir=temporary_parent()))
        self.destdir = self.folder / "root"
        self.bindir = self.destdir / pg_config("--bindir").lstrip("/")
        self.servers: list[Server] = []

    def __enter__(self) -> "Installation":
        self.folder.chmod(0o755)
        self._mirror("--bindir", copy=("postgres", "initdb", "pg_ctl", "pg_upgrade"))
        self._mirror("--pkglibdir")
        self._mirror("--sharedir")
        relocate(self.bindir / "postgres", self.destdir)
        return self

    def __exit__(self, *exception: object) -> None:
        for server in self.servers:
            server.stop(signal.SIGQUIT)
        shutil.rmtree(self.folder)

    def _mirror(self, option: str, copy: Sequence[str] = ()) -> None:
        def mirror(source: Path) -> None:
            target = self.destdir / source.relative_to("/")
            target.mkdir(parents=True, exist_ok=True)
            for entry in source.iterdir():
                if entry.name in copy:
                    shutil.copy(entry, target)
                elif entry.name == "extension":
                    mirror(entry)
                elif entry.name != "dql" and not entry.name.startswith(("dql.", "dql--")):
                    (target / entry.name).symlink_to(entry)

        mirror(Path(pg_config(option)))

    def install(self, source: Path = ROOT, *make_arguments: str) -> None:
        """Builds the extension in a source tree, and installs it here."""
        make(source, "install", f"DESTDIR={self.destdir}", *make_arguments)

    def initdb(self, name: str = "main", **settings: str) -> "Server":
        """A new cluster, not yet started."""
        server = Server(self, name)
        locales = subprocess.check_output(["locale", "-a"]).lower().replace(b"-", b"").split()
        server.run("initdb", "--no-sync", "--auth=trust", "--encoding=UTF8", "-U", SUPERUSER,
                   "--locale=" + ("C.UTF-8" if b"c.utf8" in locales else "C"), server.data)
        server.configure(**{"fsync": "off", "timezone": "UTC", **settings})
        return server


class Server:
    """A cluster that listens only on a socket, in a folder that no other account can enter."""

    def __init__(self, installation: Installation, name: str) -> None:
        self.installation = installation
        self.host = Path(tempfile.mkdtemp(prefix=name[:12] + "-", dir=installation.folder))
        self.data = self.host / "data"
        self.log = self.host / "log"
        self.process: Optional[subprocess.Popen[bytes]] = None
        self.account = server_account()
        if self.account:
            os.chown(self.host, self.account["user"], self.account["group"])
            subprocess.run(["chmod", "-R", "a+rX", installation.destdir], check=True)
        installation.servers.append(self)

    def environment(self) -> dict[str, str]:
        """What makes psql and other clients connect to this server."""
        return {**clean_environment(), "PGHOST": str(self.host), "PGPORT": str(PORT),
                "PGUSER": SUPERUSER,
                "PATH": f"{self.installation.bindir}{os.pathsep}{os.environ['PATH']}"}

    def run(self, program: str, *arguments: Argument) -> str:
        """Runs one of PostgreSQL's programs under the server's account, and returns its output."""
        done = subprocess.run([self.installation.bindir / program, *arguments], cwd=self.host,
                              env=self.environment(), stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, **self.account)
        if done.returncode != 0:
            raise RuntimeError(f"{program} failed:\n{done.stdout}{done.stderr}")
        return str(done.stdout)

    def configure(self, **settings: str) -> None:
        """Settings for the next start."""
        with open(self.data / "postgresql.conf", "a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in settings.items())

    def start(self, environment: Optional[Mapping[str, str]] = None) -> "Server":
        self.configure(listen_addresses="", port=str(PORT), unix_socket_directories=str(self.host))
        with open(self.log, "ab") as log:
            # In its own session, so that Ctrl-C in psql cancels a query and no more.
            self.process = subprocess.Popen(
                [self.installation.bindir / "postgres", "-D", self.data], cwd=self.host,
                env={**self.environment(), **(environment or {})}, stdin=subprocess.DEVNULL,
                stdout=log, stderr=log, start_new_session=True, **self.account)
        self.wait_until_ready()
        return self

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + 300
        while subprocess.call(["pg_isready", "-q"], env=self.environment()) != 0:
            if not self.process or self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("the server did not start:\n" + self.log.read_text("latin-1"))
            time.sleep(0.05)

    def stop(self, how: signal.Signals = signal.SIGINT) -> None:
        """SIGINT is a clean shutdown; SIGQUIT is a crash, which the next start recovers from."""
        if self.process:
            self.process.send_signal(how)
            self.process.wait()
            self.process = None

    def standby(self) -> "Server":
        """A running replica that streams from this server."""
        replica = Server(self.installation, "standby")
        self.run("pg_basebackup", "--no-sync", "--checkpoint=fast", "--write-recovery-conf",
                 "-D", replica.data)
        return replica.start()


@contextlib.contextmanager
def cleanup_on_signals() -> Iterator[None]:
    """Turns a kill or a closed terminal into an exception, so that servers are still removed."""
    def leave(number: int, frame: object) -> None:
        raise KeyboardInterrupt

    previous = {number: signal.signal(number, leave) for number in (signal.SIGHUP, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
