"""Every public name, method and property has a docstring, which mentions each parameter."""

import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest

FRAMEWORK = ["", ".models", ".models.figures", ".formats", ".methods", ".agents", ".testing"]
PROBLEMS = ["roster", "admissions", "appointments", "blocks", "surgery", "teams", "transport"]
MODULES = [f"wardplan{name}" for name in FRAMEWORK] + [f"wardplan.models.{p}" for p in PROBLEMS]


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").split(".")[0] == "wardplan"


def function_of(member):
    """The function behind a method, a property or a decorated function; None for plain data."""
    if isinstance(member, property):
        member = member.fget
    elif isinstance(member, cached_property):
        member = member.func
    elif isinstance(member, classmethod | staticmethod):
        member = member.__func__
    member = inspect.unwrap(member)
    return member if inspect.isfunction(member) and is_ours(member) else None


def faults_of_function(function, docstring):
    name = f"{function.__module__}:{function.__qualname__}"
    if not docstring:
        return [f"{name} has no docstring"]
    # A parameter counts as mentioned in backticks, or as an entry under `Args:`.
    missing = [
        parameter
        for parameter in inspect.signature(function).parameters
        if parameter not in ("self", "cls")
        and not parameter.startswith("_")
        and not re.search(rf"`\**{parameter}[`=]|^\s*\**{parameter}:", docstring, re.MULTILINE)
    ]
    return [f"{name} does not mention {', '.join(missing)}"] if missing else []


def faults_of_class(cls):
    bases = [base for base in cls.__mro__ if is_ours(base)]
    faults = []
    # Dataclasses and named tuples make up a docstring from their signature.
    if not cls.__doc__ or cls.__doc__.startswith(f"{cls.__name__}("):
        faults.append(f"{cls.__module__}:{cls.__qualname__} has no docstring")
    for name in {name for base in bases for name in vars(base) if not name.startswith("_")}:
        versions = [function_of(vars(base)[name]) for base in bases if name in vars(base)]
        # A field whose default is a function is described with its class.
        if versions[0] and name not in getattr(cls, "__dataclass_fields__", ()):
            documented = next((each for each in versions if each and each.__doc__), versions[0])
            faults += faults_of_function(documented, documented.__doc__)
    # A constructor's parameters are described in the docstring of its class.
    constructor = function_of(vars(cls).get("__init__"))
    if constructor and not hasattr(cls, "__dataclass_fields__"):
        faults += faults_of_function(constructor, f"{cls.__doc__}\n{constructor.__doc__}")
    return faults


def faults_of(thing):
    if inspect.isclass(thing):
        return faults_of_class(thing) if is_ours(thing) else []
    function = function_of(thing)
    return faults_of_function(function, function.__doc__) if function else []


@pytest.mark.parametrize("name", MODULES)
def test_public_names_are_documented(name):
    module = import_module(name)
    assert module.__doc__
    faults = {fault for each in module.__all__ for fault in faults_of(getattr(module, each))}
    if faults:
        pytest.fail("\n".join(sorted(faults)), pytrace=False)
