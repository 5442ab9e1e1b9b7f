"""The application in examples/tracker, through its HTTP API."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

from client import fails
from throwaway import PORT, ROOT

TRACKER = ROOT / "examples/tracker"


class User:
    def __init__(self, port, token=None):
        self.port = port
        self.token = token

    def request(self, method, path, body=None, **query):
        connection = HTTPConnection("127.0.0.1", self.port)
        connection.request(method, f"{path}?{urlencode(query)}", json.dumps(body or {}),
                           {"Authorization": f"Bearer {self.token}"} if self.token else {})
        response = connection.getresponse()
        return response.status, json.load(response)

    def __call__(self, *arguments, **query):
        status, value = self.request(*arguments, **query)
        assert status == 200, value
        return value

    def sign_up(self, name):
        account = self("POST", "/accounts", {"name": name, "email": f"{name}@example.org"})
        user = User(self.port, account["token"])
        user.id = account["id"]
        return user

    def titles(self, **query):
        return [ticket["title"] for ticket in self("GET", "/tickets", **query)]


@pytest.fixture
def tracker_db(new_database):
    db = new_database()
    db.sql("SELECT dql.migrate(%s)", (TRACKER / "schema.dql").read_text())
    return db


@pytest.fixture
def guest(tracker_db):
    dsn = f"host={tracker_db.server.host} port={PORT} dbname={tracker_db.database} user=owner"
    with subprocess.Popen([sys.executable, TRACKER / "server.py", "--port=0", f"--dsn={dsn}"],
                          stdout=subprocess.PIPE, text=True) as server:
        try:
            yield User(int(server.stdout.readline().rsplit(":", 1)[1]))
        finally:
            server.terminate()


@pytest.fixture
def ada(guest):
    return guest.sign_up("ada")


@pytest.fixture
def tickets(ada):
    return [ticket["id"] for ticket in ada("POST", "/tickets", [
        {"title": "Printer jams", "body": "It eats the invoices.", "tags": ["office"]},
        {"title": "Door sticks", "tags": ["office", "building"], "state": "closed"},
        {"title": "Invoice is wrong"}])]


def test_sign_up(guest, ada):
    assert guest.request("POST", "/accounts", {"name": "Twin", "email": "ADA@example.org"}) == (
        409, {"error": "That address has an account."})
    status, refusal = guest.request("POST", "/accounts", {"name": "Ben", "email": "ben"})
    assert (status, refusal["field"]) == (400, "email")
    assert guest.request("POST", "/accounts", {"email": "ben@example.org"})[1]["field"] == "name"
    assert guest.request("GET", "/tickets")[0] == 401
    assert ada.titles() == []


def test_filters_search_and_pages(ada, tickets):
    assert ada.titles() == ["Invoice is wrong", "Door sticks", "Printer jams"]
    assert ada.titles(tag="office") == ["Door sticks", "Printer jams"]
    assert ada.titles(q="invoices") == ["Invoice is wrong", "Printer jams"]
    assert ada.titles(q="invoice -printer", state="open") == ["Invoice is wrong"]
    assert ada.titles(state="closed") == []
    assert ada.request("GET", "/tickets", state="lost")[0] == 400

    last = ada("GET", "/tickets", limit=2)[-1]
    assert ada.titles(before=last["opened"], before_id=last["id"]) == ["Printer jams"]


@pytest.mark.parametrize("params, condition", [
    ({"tag": "rare"}, "Index Cond: (tags @>"),
    ({"q": "rare"}, "Index Cond: (to_tsvector("),
    ({"before": "2030-01-01", "before_id": "0" * 32}, "Index Cond: (ROW(opened, id) <")])
def test_the_list_uses_indexes(tracker_db, ada, params, condition):
    ada("POST", "/tickets", [{"title": f"Ticket {n}", "tags": [f"t{n}"]} for n in range(5000)])
    tracker_db.sql("VACUUM ANALYZE ticket")
    plan = tracker_db.column("SELECT dql.explain(%s, %s, true)",
                             (TRACKER / "api/list_tickets.dql").read_text(),
                             json.dumps({**params, "token": ada.token}))
    assert condition in "\n".join(plan)


def test_nested_read(guest, ada, tickets):
    guest.sign_up("ben")("POST", f"/tickets/{tickets[0]}/comments", {"text": "Mine too."})
    ada("POST", f"/tickets/{tickets[0]}/comments", {"text": "Sorry."})
    ticket = ada("GET", f"/tickets/{tickets[0]}")
    assert (ticket["author"], ticket["assignee"]) == ({"name": "ada"}, None)
    assert ticket["comments"] == [{"text": "Mine too.", "author": {"name": "ben"}},
                                  {"text": "Sorry.", "author": {"name": "ada"}}]
    assert [ticket["comment_count"] for ticket in ada("GET", "/tickets")] == [0, 0, 2]
    assert ada.request("GET", f"/tickets/{'0' * 32}")[0] == 404


def test_patch(guest, ada, tickets):
    path = f"/tickets/{tickets[0]}"
    assert ada("PATCH", path, {"assignee_id": ada.id, "author_id": None})["assignee_id"] == ada.id
    assert ada("PATCH", path, {"assignee_id": None, "tags": []}) == {
        "title": "Printer jams", "body": "It eats the invoices.", "state": "open", "tags": [],
        "assignee_id": None}
    assert guest.sign_up("ben").request("PATCH", path, {"title": "Mine"})[0] == 404


def test_bulk_writes_are_all_or_nothing(ada, tickets):
    status, refusal = ada.request("POST", "/tickets", [{"title": "Fine"}, {"title": "x" * 81}])
    assert (status, refusal["field"]) == (400, "title") and "element 1" in refusal["hint"]
    assert len(ada.titles()) == 3

    changes = [{"id": tickets[2], "state": "closed"}, {"id": tickets[0], "assignee_id": ada.id}]
    assert ada.request("PATCH", "/tickets", changes + changes)[0] == 400
    assert ada("PATCH", "/tickets", changes) == [
        {"id": tickets[2], "state": "closed", "assignee_id": None},
        {"id": tickets[0], "state": "open", "assignee_id": ada.id}]


def test_each_job_goes_to_one_worker(ada, tickets):
    path = f"/tickets/{tickets[1]}/comments"
    assert ada.request("POST", path, {"txet": "Leaves no job behind."})[0] == 400
    for n in range(20):
        ada("POST", path, {"text": f"Comment {n}"})

    with ThreadPoolExecutor(4) as workers:
        claims = workers.map(lambda _: ada("POST", "/jobs/claim"), range(24))
        jobs = [job for job in claims if job is not None]
    assert len({job["id"] for job in jobs}) == len(jobs) == 20
    assert jobs[0]["recipient"] == {"email": "ada@example.org"}

    ada("DELETE", f"/jobs/{jobs[0]['id']}")
    assert ada.request("DELETE", f"/jobs/{jobs[0]['id']}")[0] == 404


def test_second_schema_under_a_running_server(tracker_db, ada, tickets):
    first, second = ((TRACKER / name).read_text() for name in ("schema.dql", "schema-2.dql"))
    path, change = f"/tickets/{tickets[0]}", {"title": "x" * 150, "state": "waiting"}
    ada("PATCH", path, {"tags": ["urgent"]})
    assert ada.request("PATCH", path, change)[0] == 400

    assert tracker_db.sql("SELECT * FROM dql.plan(%s)", first) == []
    assert "loss" not in tracker_db.column("SELECT risk FROM dql.migrate(%s)", second)
    assert tracker_db.sql("SELECT * FROM dql.plan(%s)", second) == []

    assert ada("PATCH", path, change)["state"] == "waiting"
    ada("POST", "/tickets", [{"title": "Lamp flickers"}])
    assert tracker_db.column("SELECT priority FROM ticket ORDER BY opened") == [1, 2, 2, 2]
    assert ada.titles(q="lamps") == ["Lamp flickers"]
    with fails("42P17", "data_loss"):
        tracker_db.sql("SELECT dql.migrate(%s)", first)
