"""A result in a notebook, and as a DataFrame."""

from __future__ import annotations

from html import escape
from typing import Any

from wardplan.core.errors import ModelError
from wardplan.core.result import Result
from wardplan.models.bare import as_problem
from wardplan.propagators.checker import check
from wardplan.reports import page
from wardplan.reports.content import Report


def display(result: Result) -> str:
    """The page, in a frame of its own, so that its styles leave the notebook alone."""
    if result.values is None:
        return f"<pre>{escape(repr(result))}</pre>"
    problem = as_problem(result.problem or result.model)
    verdict = check(problem.model, result.values)
    text = page.render(Report.of(problem, result.values, verdict, result.to_json()))
    style = "width:100%;height:640px;border:0"
    return f'<iframe sandbox srcdoc="{escape(text)}" style="{style}"></iframe>'


def to_frame(result: Result) -> Any:
    import pandas

    if result.values is None:
        raise ModelError(f"The status is {result.status}, so there is no schedule. Test `found`.")
    if result.problem is not None and result.schedule is not None:
        columns = list(result.problem.row_type.model_fields)
        return pandas.DataFrame(list(map(vars, result.schedule)), columns=columns)
    variables = result.model.variables
    return pandas.DataFrame(
        [{"variable": v.name, **v.where, "value": v.value(result.values)} for v in variables]
    )
