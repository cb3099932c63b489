"""Holds examples/chemotherapy to its guide and to the public API. `.ci/example-test` runs it."""

import ast
import re
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "examples" / "chemotherapy"
GUIDE = (ROOT / "docs" / "extending.md").read_text("utf-8")


def files(suffix):
    found = [PACKAGE / "pyproject.toml", *PACKAGE.glob("src/**/*"), *PACKAGE.glob("tests/*")]
    return [path.read_text("utf-8") for path in found if path.suffix == f".{suffix}"]


def unindented(text):
    return re.sub(r"(?m)^ +", "", text)


def test_each_excerpt_in_the_guide_occurs_in_the_package():
    excerpts = re.findall(r"(?ms)^```(py|yaml|toml)\n(.*?)^```", GUIDE)
    assert excerpts
    for suffix, excerpt in excerpts:
        assert any(unindented(excerpt) in unindented(text) for text in files(suffix)), excerpt


def test_the_package_imports_only_public_names():
    public = re.findall(r"(?m)^\| `(wardplan[\w.]*)` \|", GUIDE)
    for node in (node for text in files("py") for node in ast.walk(ast.parse(text))):
        if isinstance(node, ast.Import):
            assert not any(x.name.startswith("wardplan.") for x in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("wardplan"):
            assert node.module in public
            assert {x.name for x in node.names} <= set(import_module(node.module).__all__)
