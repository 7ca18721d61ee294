"""Saying in one line why a plot failed, where dantro gives pages of context."""

import re
import traceback

from dantro.exceptions import (
    DAGError,
    DataOperationFailed,
    PlotConfigError,
    PlotHelperErrors,
    PlottingError,
)

from seird import ConfigError

MAX_LENGTH = 400
USER_MODULE_PREFIX = "seird_plots_file_"


def root_cause(error: BaseException) -> BaseException:
    """The error inside dantro's wrappers."""
    while isinstance(error, DataOperationFailed | PlottingError) and error.__cause__:
        error = error.__cause__
    return error


def describe(error: BaseException) -> str:
    """An error in one line, with the helper, operation or line of a user's code that raised it."""
    if isinstance(error, PlotHelperErrors):
        return f"helper `{error.errors[0].name}`: {describe(error.errors[0].err)}"
    operation = isinstance(error, DataOperationFailed) and re.search("'(.*?)'", str(error))
    step = f"operation `{operation[1]}`: " if operation and operation[1] != "getitem" else ""
    cause = root_cause(error)
    text = " ".join(str(cause).split())
    if not isinstance(cause, ConfigError | PlotConfigError | DAGError):
        text = f"{type(cause).__name__}: {text}"
    if len(text) > MAX_LENGTH:
        text = text[:MAX_LENGTH] + " …"
    return f"{step}{text}{_line_of_users_code(cause)}"


def _line_of_users_code(error: BaseException) -> str:
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if frame.f_globals.get("__name__", "").startswith(USER_MODULE_PREFIX):
            return f" ({frame.f_code.co_filename}, line {line})"
    return ""
