"""Calling another program's library so that it says nothing, and fails as gridrel does."""

import logging
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._call import adapter_for
from .._errors import GridrelError, InputError, MissingExtraError, MissingFileError, UsageError, require

# The settings that an adapter changes for a while are the whole process's.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def library(module: str, extra: str, file: object, help: str) -> Iterator[Any]:
    """Imports a library and silences it. A failure in it becomes an `InputError` about `file`, with this `help`."""
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # PyPSA sets up the root logger unless it has a handler.
        disabled, handler = logging.root.manager.disable, logging.NullHandler()
        logging.root.addHandler(handler)
        logging.disable(logging.CRITICAL)
        try:
            imported = _imported(module, extra)
            try:
                yield imported
            except (GridrelError, MemoryError):
                raise
            except Exception as error:
                message = f"{module} cannot read this: {str(error).strip() or type(error).__name__}"
                raise InputError(message, file=str(file), help=help, code="unreadable") from error
        finally:
            logging.disable(disabled)
            logging.root.removeHandler(handler)


def _imported(module: str, extra: str) -> Any:
    try:
        return require(module, extra)
    except (GridrelError, MemoryError):
        raise
    except Exception as error:
        help = f'install it again with: pip install --upgrade --upgrade-strategy eager "gridrel[{extra}]"'
        raise MissingExtraError(f"{module} is installed, but cannot be imported: {error}", help=help) from error


def path_of(given: object) -> Path | None:
    """The file or the folder that is named, unless this is no path."""
    if not isinstance(given, str | os.PathLike):
        return None
    name = os.fsdecode(given)
    if not os.path.exists(name):
        raise MissingFileError(f"cannot read {name}: it does not exist", file=name, help="check the path")
    return Path(name)


def files_of(*paths: Path | None) -> list[str]:
    """These files and those in these folders, which no output may replace."""
    files = (file for path in paths if path for file in (path.iterdir() if path.is_dir() else [path]))
    return [os.path.abspath(file) for file in files if file.is_file()]


def wrong_type(adapter: str, given: object, wanted: str) -> UsageError:
    """The error for something that is not this adapter's kind of model."""
    right = adapter_for(given)
    help = f"give it to gridrel.{right}" if right and right != adapter else f"give {wanted}"
    return UsageError(f"{adapter}() cannot take an object of the type {type(given).__name__}", help=help)
