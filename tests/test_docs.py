"""Runs the examples in the README and docs, page by page, in an empty folder.

A block with `title="name"` is saved under that name, a Python block is run, and in a shell
block each `wardplan` line is run. A line that should fail ends in `# exits N`.
"""

import re
import shlex
from pathlib import Path

import pytest

import wardplan
from tests.support.commands import run
from wardplan.instances.registry import problem_names, problem_type
from wardplan.models.validation import schemas_in

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, here, request):
    text, names = page.read_text("utf-8"), {"__name__": "docs"}
    if "--method minizinc" in text:
        request.getfixturevalue("minizinc")
    for language, title, code in BLOCK.findall(text):
        if title:
            Path(title).write_text(code, "utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            for line in re.findall(r"^wardplan .*", code, re.MULTILINE):
                result = run(*shlex.split(line, comments=True)[1:])
                expected = re.search(r"# exits (\d)", line)
                assert result.exit_code == int(expected[1] if expected else 0), result.output
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists()


def test_every_public_name_and_rule_is_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    names = list(wardplan.__all__)
    for target in problem_names():
        for rule in schemas_in(problem_type(target).data_type.model_fields["rules"].annotation):
            names += [rule.__name__, rule.model_fields["rule"].default, *rule.model_fields]
    assert [name for name in names if not re.search(rf"\b{name}\b", manual)] == []
