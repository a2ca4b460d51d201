"""One family of exceptions, and one warning. Each carries its place and its cure."""

import sys
import warnings
from collections.abc import Hashable
from importlib import import_module
from types import FrameType
from typing import Any


class _Diagnostic(Exception):
    message: str
    """What is wrong."""
    help: str | None = None
    """What to do about it."""
    code: str | None = None
    """The kind of fault, such as `no_source`. Messages may be reworded, so a program should decide by this."""
    file: str | None = None
    """The file, or the name of the DataFrame."""
    line: int | None = None
    """The file's line or the sheet's row, from 1."""
    column: int | None = None
    """The column of that line in characters, from 1."""
    row: Hashable | None = None
    """In a DataFrame, the row's label in the index."""
    excerpt: str | None = None
    """The line at fault, with a mark under the place."""

    def __init__(self, message: str, **details: Any) -> None:
        super().__init__(message)
        vars(self).update(details, message=message)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.message,), vars(self)

    def _placed(self) -> str:
        if self.file is None or isinstance(self, FileError):
            return self.message
        if self.row is not None:
            return f"{self.file}, row {self.row!r}: {self.message}"
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part) + f": {self.message}"

    def __str__(self) -> str:
        return "\n".join(part for part in (self._placed(), self.excerpt, self.help and f"help: {self.help}") if part)


class GridrelError(_Diagnostic):
    """The base of every exception that gridrel raises."""


class InputError(GridrelError, ValueError):
    """A file, a table or a value is malformed, contradictory or incomplete."""


class TooLargeError(GridrelError):
    """The input, or the work that was asked for, is past a stated limit."""


class UsageError(GridrelError, TypeError, ValueError):
    """A keyword is unknown, has a value of the wrong form, or conflicts with another."""


class FileError(GridrelError, OSError):
    """A file could not be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file or its folder does not exist."""


class MissingExtraError(GridrelError, ImportError):
    """An adapter's library is not installed."""


class InternalError(GridrelError, RuntimeError):
    """A fault in gridrel itself."""


class GridrelWarning(_Diagnostic, UserWarning):
    """Something looks wrong with an input, or a result falls short of what was asked for."""

    def __str__(self) -> str:
        return self._placed() + (f" ({self.help})" if self.help else "")


def warn(warning: GridrelWarning) -> None:
    """Gives a warning at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("gridrel", "functools", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def require(module: str, extra: str) -> Any:
    """Imports the library of an optional extra, or says how to install it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module.partition(".")[0]:
            raise
        help = f'install it with: pip install "gridrel[{extra}]"'
        raise MissingExtraError(f"this needs the package {error.name}", help=help) from None
