#!/usr/bin/env python3
"""A ticket tracker's HTTP API.  Each file in api/ is an endpoint, and its first line says which."""

import argparse
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, Optional
from urllib.parse import parse_qsl, urlsplit

import psycopg2  # type: ignore
from psycopg2.pool import ThreadedConnectionPool  # type: ignore

HERE = Path(__file__).resolve().parent
CONNECTIONS = 8


class Database:
    def __init__(self, dsn: str) -> None:
        self.pool = ThreadedConnectionPool(CONNECTIONS, CONNECTIONS, dsn)
        self.free = threading.Semaphore(CONNECTIONS)

    def run(self, text: str, params: dict[str, Any]) -> Any:
        """One transaction, in one round trip."""
        with self.free:
            connection = self.pool.getconn()
            try:
                connection.autocommit = True
                with connection.cursor() as cursor:
                    cursor.callproc("dql.run", [text, json.dumps(params)])
                    return cursor.fetchone()[0]
            finally:
                self.pool.putconn(connection)


def endpoints() -> list[tuple[re.Pattern[str], str]]:
    """From "// GET /tickets/:id", a pattern for the request, and the text to run."""
    texts = [path.read_text() for path in sorted(HERE.glob("api/*.dql"))]
    return [(re.compile(re.sub(r":(\w+)", r"(?P<\1>[^/]+)", text.splitlines()[0][3:])), text)
            for text in texts]


def refusal(error: Any) -> Optional[tuple[int, dict[str, Any]]]:
    """The response to an error that is the request's fault."""
    code, fields = error.pgcode or "", error.diag
    if code == "P0001":
        status, message = fields.message_primary.split(" ", 1)
        return int(status), {"error": message}
    # A cardinality, data or constraint error, or a value of the wrong kind.
    if code[:2] in ("21", "22", "23") or code == "42804":
        return 409 if code == "23505" else 400, {
            "error": fields.message_primary, "field": fields.column_name,
            "hint": fields.message_hint}
    return None


class Handler(BaseHTTPRequestHandler):
    database: Database
    routes = endpoints()

    def answer(self) -> tuple[int, Any]:
        url = urlsplit(self.path)
        try:
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0)) or "{}")
        except ValueError:
            return 400, {"error": "The body is not JSON."}
        token = self.headers.get("Authorization", "").removeprefix("Bearer ") or None

        for pattern, text in self.routes:
            if route := pattern.fullmatch(f"{self.command} {url.path}"):
                params = {**dict(parse_qsl(url.query)), **route.groupdict()}
                try:
                    return 200, self.database.run(text, {**params, "body": body, "token": token})
                except psycopg2.Error as error:
                    self.log_error("%s", error)
                    return refusal(error) or (500, {"error": "Something went wrong."})
        return 404, {"error": "There is no such endpoint."}

    def respond(self) -> None:
        status, value = self.answer()
        content = json.dumps(value).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_PATCH = do_DELETE = respond


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dsn", default="", help="libpq's connection string")
    parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")
    options = parser.parse_args()

    Handler.database = Database(options.dsn)
    with ThreadingHTTPServer(("127.0.0.1", options.port), Handler) as server:
        print(f"Listening on http://127.0.0.1:{server.server_port}", flush=True)
        server.serve_forever()


if __name__ == "__main__":
    main()
