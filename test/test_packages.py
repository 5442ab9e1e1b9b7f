"""From the archive, the Debian package and a clone, the README's first example runs."""

import json
import shutil
import subprocess

import pytest

from examples import read_examples, run_examples
from throwaway import ROOT, Installation, make

VERSION = json.loads((ROOT / "META.json").read_text())["version"]

# These builds are about files being present, so they need not be optimized.
QUICK = "COPT=-O0 -g0"

needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")


@pytest.fixture
def bare():
    with Installation() as installation:
        yield installation


def check_first_example(installation, readme):
    first = next(example for example in read_examples(readme) if example.language == "sql")
    assert "dql" in first.text
    assert run_examples(readme, [first], installation.initdb().start().environment()) == []


@needs_git
def test_archive(bare, tmp_path):
    make(ROOT, "dist", f"DISTDIR={tmp_path}")
    subprocess.run(["unzip", "-q", f"dql-{VERSION}.zip"], cwd=tmp_path, check=True)
    source = tmp_path / f"dql-{VERSION}"
    provided = json.loads((source / "META.json").read_text())["provides"]["dql"]
    assert (source / provided["file"]).is_file()
    bare.install(source, QUICK)
    check_first_example(bare, source / provided["docfile"])


@needs_git
def test_clone(bare, tmp_path):
    subprocess.run(["git", "clone", "-q", ROOT.as_uri(), tmp_path], check=True)
    bare.install(tmp_path, QUICK)
    check_first_example(bare, tmp_path / "README.md")


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="this system has no dpkg")
def test_debian_package(bare, tmp_path):
    make(ROOT, "deb", f"DISTDIR={tmp_path}")
    package, = tmp_path.glob(f"postgresql-*-dql_{VERSION}-1_*.deb")
    depends = subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    assert "postgresql-" in depends and "libpcre2-8-0" in depends
    subprocess.run(["dpkg-deb", "--extract", package, bare.destdir], check=True)
    readme, = bare.destdir.glob("usr/share/doc/*/README.md")
    check_first_example(bare, readme)
