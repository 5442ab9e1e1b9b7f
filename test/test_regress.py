"""make installcheck, with each pg_regress file and isolation spec counted as a test."""

import re
import subprocess
from pathlib import Path

import pytest

from throwaway import ROOT, pg_config

REGRESS = [f"{file.parent.name}/{file.stem}" for file in sorted(ROOT.glob("sql/*/*.sql"))]
ISOLATION = [file.stem for file in sorted(ROOT.glob("test/isolation/specs/*.spec"))]


def installcheck(server, outputdir, regress="", isolation=""):
    done = subprocess.run(
        ["make", "-s", "installcheck", f"REGRESS={regress}", f"ISOLATION={isolation}"], cwd=ROOT,
        env=server.environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode != 0:
        diffs = outputdir / "regression.diffs"
        pytest.fail(done.stdout + (diffs.read_text(errors="replace") if diffs.exists() else ""),
                    pytrace=False)
    assert re.search(r"All 1 tests passed", done.stdout)


@pytest.mark.parametrize("name", REGRESS)
def test_regress(server, name):
    if name.startswith("pgvector/") and not Path(pg_config("--sharedir"),
                                                 "extension/vector.control").exists():
        pytest.skip("pgvector is not installed")
    installcheck(server, ROOT, regress=name)


@pytest.mark.parametrize("name", ISOLATION)
def test_isolation(server, name):
    installcheck(server, ROOT / "output_iso", isolation=name)
