"""From the archive, the Debian package and a clone, the README's first examples run."""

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
    command = next(example for example in read_examples(readme) if example.language == "console")
    environment = installation.initdb().start().environment()
    assert shutil.which("dql", path=environment["PATH"]) == str(installation.bindir / "dql")
    assert run_examples(readme, [first, command], environment) == []


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """The archive, unpacked and built."""
    folder = tmp_path_factory.mktemp("archive")
    make(ROOT, "dist", f"DISTDIR={folder}")
    subprocess.run(["unzip", "-q", f"dql-{VERSION}.zip"], cwd=folder, check=True)
    make(folder / f"dql-{VERSION}", QUICK)
    return folder / f"dql-{VERSION}"


@needs_git
def test_archive(bare, archive):
    provided = json.loads((archive / "META.json").read_text())["provides"]["dql"]
    assert (archive / provided["file"]).is_file()
    bare.install(archive, QUICK)
    check_first_example(bare, archive / provided["docfile"])


@needs_git
def test_clone(bare, archive, tmp_path):
    subprocess.run(["git", "clone", "-q", ROOT.as_uri(), tmp_path], check=True)

    # Its C is the archive's, which need not be compiled twice.
    for file in tmp_path.glob("**/*.[ch]"):
        assert file.read_bytes() == (archive / file.relative_to(tmp_path)).read_bytes()
    for file in archive.glob("src/**/*.o"):
        shutil.copy(file, tmp_path / file.relative_to(archive))
    bare.install(tmp_path, QUICK)
    check_first_example(bare, tmp_path / "README.md")


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="this system has no dpkg")
def test_debian_package(bare, tmp_path):
    make(ROOT, "deb", f"DISTDIR={tmp_path}")
    package, = tmp_path.glob(f"postgresql-*-dql_{VERSION}-1_*.deb")
    depends = subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    assert "postgresql-" in depends and "libpcre2-8-0" in depends
    assert "libpq5" in depends
    subprocess.run(["dpkg-deb", "--extract", package, bare.destdir], check=True)
    assert {file.name for file in bare.destdir.glob("usr/share/**/dql/dql.*")} == {
        "dql.1.gz", "dql.bash"}
    readme, = bare.destdir.glob("usr/share/doc/*/README.md")
    check_first_example(bare, readme)
