"""Turns the library's statuses and messages into Python's exceptions and warnings."""

from __future__ import annotations

import sys
import warnings

from . import _core

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._results import Run

# The values of stiffc_status and stiffc_severity in engine/stiffc.h.
STOPPED, OK, BAD_MODEL, BAD_USAGE, SOLVER_FAILED, NO_MEMORY = range(-1, 5)
NOTE, WARNING, ERROR, USAGE_ERROR = range(4)


class Error(Exception):
    """The base of stiffc's exceptions. Its text is the compiler's or the solver's message.

    `file`, `line` and `column` give the place of the first fault, where it has one.
    """

    file: str | None = None
    line: int | None = None
    column: int | None = None


class ModelError(Error):
    """A file is at fault, or the model does not allow what was asked of it."""


class UsageError(Error, ValueError):
    """An argument is at fault, such as a name that the model lacks."""


class SolverError(Error):
    """The solver could not go on. After `Model.solve`, `run` has the rows up to the failure."""

    run: Run | None = None


class ModelWarning(UserWarning):
    """Something casts doubt on the model or on the results."""


_ERRORS = {BAD_MODEL: ModelError, BAD_USAGE: UsageError, SOLVER_FAILED: SolverError}


class Message:
    """An error, a warning or a remark, together with the notes that follow it."""

    def __init__(
        self, severity: int, file: str, line: int, column: int, text: str, formatted: str
    ) -> None:
        self.severity = severity
        self.file, self.line, self.column = file or None, line or None, column or None
        # Without a file, the formatted text would only add the command's name.
        self.text = formatted.rstrip() if file and severity != USAGE_ERROR else text


def take_messages(handle: _core.Handle) -> list[Message]:
    messages: list[Message] = []
    for fields in _core.take_messages(handle):
        message = Message(*fields)
        if message.severity == NOTE and messages and messages[-1].severity != NOTE:
            messages[-1].text += "\n" + message.text
        else:
            messages.append(message)
    return messages


def warn(text: str) -> None:
    """Warns at the line from which the package was called."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, ModelWarning, stacklevel=level)


def deliver(status: int, messages: list[Message], run: Run | None = None) -> None:
    """Gives the warnings among the messages, and then raises the failure if there is one."""
    for message in messages:
        if message.severity == WARNING:
            warn(message.text)
    if status <= OK:
        return
    faults = [message for message in messages if message.severity >= ERROR]
    text = "\n".join(fault.text for fault in faults)
    if status == NO_MEMORY:
        raise MemoryError(text)
    error = _ERRORS[status](text)
    if faults:
        error.file, error.line, error.column = faults[0].file, faults[0].line, faults[0].column
    if isinstance(error, SolverError):
        error.run = run
    raise error
