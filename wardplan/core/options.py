"""Checks `KEY=VALUE` settings against the keyword arguments of the function that takes them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any, get_type_hints

from wardplan.core.errors import Fault, InputError, suggest


def default_options(function: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    # The argument `lambda_` is the setting `lambda`.
    return {p.name.rstrip("_"): p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


def coerce_options(
    function: Callable[..., Any], options: Mapping[str, Any], subject: str
) -> dict[str, Any]:
    """`options` converted to the types that `function` declares; text is welcome for any."""
    if not options:
        return {}
    from pydantic import TypeAdapter, ValidationError

    known = default_options(function)
    types = get_type_hints(function, include_extras=True)
    coerced = {}
    for key, value in options.items():
        name = key.replace("-", "_")
        if name not in known:
            fix = suggest(name, known) if known else "It takes none."
            raise InputError(Fault(f"{subject} has no setting {key!r}", fix))
        name += "" if name in types else "_"
        try:
            coerced[name] = TypeAdapter(types[name]).validate_python(value)
        except ValidationError as error:
            fix = f"{error.errors()[0]['msg']}."
            raise InputError(Fault(f"{subject} cannot take {key}={value}", fix)) from None
    return coerced
