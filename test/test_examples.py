"""Every example in the README and the manual, and the runner's own power to object."""

import re

import pytest

from examples import read_examples, run_examples
from throwaway import ROOT

PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(server, page):
    faults = run_examples(page, read_examples(page), server.environment())
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


def test_links_lead_somewhere():
    assert [(page.name, target) for page in PAGES
            for target in re.findall(r"\]\(([\w./-]+\.md)(?:#[^)]*)?\)", page.read_text())
            if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("text, fault", [
    ("```sql\nSELECT 1 / 0;\n```", "failed"),
    ("```dql\nnowhere(*)\n```", "failed"),
    ("```sql error\nSELECT 1;\n```", "should have failed"),
    ("```sql\nSELECT 1 AS n;\n```\n```output\n n\n---\n 2\n```", "does not match"),
    ("```dql json\n_(a, b @ 1, 2)\n```\n```output\n[{\"b\": 2, \"a\": 1}]\n```", "does not match"),
    ("```sql\nSELECT 'unclosed;\n```", "did not finish"),
])
def test_wrong_example_is_reported(server, tmp_path, text, fault):
    page = tmp_path / "page.md"
    page.write_text(text)
    report, = run_examples(page, read_examples(page), server.environment())
    assert fault in report
