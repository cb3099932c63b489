"""Checks `KEY=VALUE` settings against the keyword arguments of the function that takes them."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from wardplan.core.errors import Fault, InputError, suggest


class Typed(str):
    """A setting as it was typed on the command line, whose type is not known yet."""

    def guessed(self) -> Any:
        """A number, true or false if it reads as one, and else the text."""
        with suppress(ValueError):
            if isinstance(value := json.loads(self), int | float):
                return value
        return str(self)


def _settings(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    # The argument `lambda_` is the setting `lambda`.
    return {
        p.name.rstrip("_"): p
        for p in inspect.signature(function).parameters.values()
        if p.name != "run" and (p.kind is p.KEYWORD_ONLY or p.default is not p.empty)
    }


def default_options(function: Callable[..., Any]) -> dict[str, Any]:
    """The function's settings, which are its keyword arguments, each with its default."""
    return {
        name: None if p.default is p.empty else p.default for name, p in _settings(function).items()
    }


def annotations_of(function: Callable[..., Any]) -> dict[str, Any]:
    """The types of a function's parameters, if they can be evaluated."""
    with suppress(NameError, AttributeError, TypeError):
        parameters = inspect.signature(function, eval_str=True).parameters.values()
        return {p.name: p.annotation for p in parameters if p.annotation is not p.empty}
    return {}


def coerce_options(
    function: Callable[..., Any], options: Mapping[str, Any], subject: str
) -> dict[str, Any]:
    """`options` converted to the types that `function` declares; text is welcome for any."""
    known, coerced = _settings(function), {}
    for key, value in options.items():
        if (parameter := known.get(key.replace("-", "_"))) is None:
            fix = suggest(key.replace("-", "_"), known) if known else "It takes none."
            raise InputError(Fault(f"{subject} has no setting {key!r}", fix))
        if declared := annotations_of(function).get(parameter.name):
            value = _validated(declared, value, f"{subject} cannot take {key}={value}")
        elif isinstance(value, Typed):
            value = str(value) if isinstance(parameter.default, str) else value.guessed()
        coerced[parameter.name] = value
    for name, parameter in known.items():
        if parameter.default is parameter.empty and parameter.name not in coerced:
            raise InputError(Fault(f"{subject} needs the setting {name!r}", "Give it with --set."))
    return coerced


def _validated(declared: Any, value: Any, problem: str) -> Any:
    from pydantic import PydanticSchemaGenerationError, TypeAdapter, ValidationError

    try:
        return TypeAdapter(declared).validate_python(str(value) if type(value) is Typed else value)
    except PydanticSchemaGenerationError:
        return value
    except ValidationError as error:
        raise InputError(Fault(problem, f"{error.errors()[0]['msg']}.")) from None
