"""The editors' grammar, as VS Code's own tokenizer reads it."""

import json
import re
import shutil
import subprocess

import pytest

from examples import read_examples
from throwaway import ROOT

SOURCE = ROOT / "editors/vscode"


@pytest.fixture(scope="module")
def tokenize():
    if not shutil.which("npm"):
        pytest.skip("npm is not installed")
    folder = shutil.copytree(SOURCE, ROOT / "build/vscode", dirs_exist_ok=True)
    subprocess.run(["npm", "install", "--silent", "--no-audit", "--prefer-offline"],
                   cwd=folder, check=True)
    return lambda texts: json.loads(subprocess.check_output(
        ["node", "tokenize.js"], cwd=folder, input=json.dumps(texts), text=True))


def test_every_example_of_the_manual(tokenize):
    """Nothing is left open, and no quote or operator is left out of a scope."""
    examples = {f"{page.name}:{example.line}": example.text
                for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
                for example in read_examples(page)
                if example.language == "dql" and "error" not in example.options}
    assert len(examples) > 100
    for place, result in zip(examples, tokenize(list(examples.values()))):
        plain = "".join(text for text, scope in result["tokens"] if scope == "source.dql")
        assert result["closed"] and re.findall(r"[^\w\s()\[\]{}.,:;$]", plain) == [], place


@pytest.mark.parametrize("text, scopes", [
    ('t(*), x > 1.5 |> #(x desc), #<3 // "a', {
        "t": "entity.name.function", "1.5": "constant.numeric", "|>": "keyword.operator",
        "desc": "keyword.control", "3": "constant.numeric", '// "a': "comment"}),
    ("t(*) (~~danger://a/b ON~~) (~~docs it's ~~) |> $$(x)", {
        "(~~danger://a/b": "keyword.other", " it's ": "comment", "$$": "keyword.operator"}),
    ('query f($n: I32) { match { $p.order = "a\\"//" } }', {
        "query": "storage.type", "$n": "variable", "I32": "entity.name.type", "//": "string"}),
    ("@query(t | on == true ??-> *)", {"@query": "keyword.control", "true": "constant.language"}),
    ("type T { required type: str { constraint regexp(r'\\'); } } # end", {
        "type": "storage.type", "required": "storage.modifier", "# end": "comment"}),
])
def test_scopes(tokenize, text, scopes):
    found = dict(tokenize([text])[0]["tokens"])
    assert {token: found[token][:len(scope)] for token, scope in scopes.items()} == scopes


def test_the_extension_names_its_files():
    package = json.loads((SOURCE / "package.json").read_text())
    assert package["version"] == json.loads((ROOT / "META.json").read_text())["version"]
    for name in (package["main"], package["contributes"]["grammars"][0]["path"],
                 package["contributes"]["languages"][0]["configuration"]):
        assert (SOURCE / name).is_file()
