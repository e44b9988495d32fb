"""The command's errors and notes, as exceptions and warnings."""

import inspect
import os
import warnings

USAGE, STOPPED = 2, 75  # exit codes


class PercolateError(Exception):
    """The command failed. The message is its own, and `code` is its exit code."""

    def __init__(self, message: str, code: int = 1) -> None:
        super().__init__(message)
        self.code = code


class UsageError(PercolateError, ValueError):
    """The arguments or the pipeline are wrong, and no work was started."""

    def __init__(self, message: str) -> None:
        super().__init__(message, USAGE)


class PercolateWarning(UserWarning):
    """A note of the command's, or the warning of a fit."""


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PercolateWarning, stacklevel=level)
