"""The language server, through its protocol."""

import json

URI = "file:///q.dql"


class Editor:
    def __init__(self, dql):
        self.process = dql.start("lsp")
        self.diagnostics = None

    def send_bytes(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def send(self, method, params=None, **more):
        self.send_bytes(json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more})
                        .encode())

    def receive(self):
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def ask(self, method, params=None):
        self.send(method, params, id="q")
        while (message := self.receive()).get("id") != "q":
            pass
        return message.get("result", message.get("error"))

    def at(self, method, line, character):
        return self.ask(f"textDocument/{method}", {
            "textDocument": {"uri": URI}, "position": {"line": line, "character": character}})

    def tell(self, event, text=None):
        """The diagnostics that follow."""
        self.send(f"textDocument/{event}", {"contentChanges": [{"text": text}], "textDocument": {
            "uri": URI, "text": text, "version": 1}})
        return self.receive()["params"]["diagnostics"]

    def close(self):
        assert self.ask("shutdown") is None
        self.send("exit")
        assert self.process.communicate(timeout=60) == (b"", b"") and self.process.returncode == 0


def span(item):
    return [item["range"][end][unit] for end in ("start", "end") for unit in ("line", "character")]


def started(dql):
    editor = Editor(dql)
    assert editor.ask("initialize", {})["capabilities"]["hoverProvider"]
    return editor


def test_diagnostics_and_hover_count_utf16(dql, db):
    editor = started(dql)
    found = editor.tell("didOpen", '\ufeffboat(*), name = "🚢🚢" |> (nmae)\r\n'
                                   'boat(*) |> (id,, name)\rtype Quay { size: int32; }\n'
                                   '_(a @ "🚢🚢") quay(*), size > $least')
    assert [span(item) for item in found] == [[0, 28, 0, 32], [1, 15, 1, 16]]
    assert found[0]["message"].endswith('Did you mean "name"?') and found[0]["severity"] == 1
    assert found[0]["code"] == "error://resolution/column_not_found"

    shown = editor.at("hover", 3, 14)
    assert "WHERE quay.size > $1" in shown["contents"]["value"] and span(shown) == [3, 14, 3, 36]
    assert "quay" not in editor.at("hover", 3, 12)["contents"]["value"]
    assert editor.at("hover", 1, 2) is None
    assert db.value("SELECT to_regclass('quay')") is None

    assert editor.tell("didChange", "@delete(boat | id == 4 .)") == []
    assert db.value("SELECT count(*) FROM boat") == 4
    assert editor.tell("didClose") == []
    editor.close()


def test_completion(dql):
    def labels(line, character):
        return [item["label"] for item in editor.at("completion", line, character)]

    editor = started(dql)
    editor.tell("didOpen", "match { $b: Boat } return { $b.se }\nfe\n")
    assert labels(0, 33) == ["seats"]
    assert "harbour" in labels(0, 31) and "boat" not in labels(0, 31)
    assert labels(1, 2) == ["ferry"]
    editor.close()


def test_a_database_that_goes_down_and_comes_back(dql, db):
    admin = db.another()
    admin.sql("ALTER ROLE owner NOLOGIN")
    try:
        editor = started(dql)
        warning, = editor.tell("didOpen", "baot(*)")
        assert warning["severity"] == 2 and "could not check" in warning["message"]
        assert editor.at("completion", 0, 1) == [] and editor.at("hover", 0, 1) is None
    finally:
        admin.sql("ALTER ROLE owner LOGIN")
    assert span(*editor.tell("didSave")) == [0, 0, 0, 4]
    admin.sql("""SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
                 WHERE application_name = 'dql' AND datname = current_database()""")
    assert editor.tell("didChange", "boat(*)") == []
    editor.close()


def test_bad_messages(dql):
    editor = Editor(dql)
    assert editor.ask("shutdown")["code"] == -32002
    editor.ask("initialize")
    assert editor.ask("workspace/symbol")["code"] == -32601
    assert editor.at("hover", 0, 0) is None
    editor.send_bytes(b"{nope")
    assert editor.receive()["error"]["code"] == -32700
    assert b"Content-Length" in editor.process.communicate(b"hello\r\n\r\n", timeout=60)[1]
    assert editor.process.returncode == 1
