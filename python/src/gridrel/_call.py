"""One run of a command: keywords become its arguments, and what it says becomes warnings and exceptions."""

from __future__ import annotations

import datetime
import difflib
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _core, _errors
from ._catalogue import Option, as_keyword, in_python, keywords
from ._errors import GridrelWarning, UsageError
from ._frames import as_csv
from ._snapshot import Snapshot, Stage

if TYPE_CHECKING:
    from ._core import Diagnostic, Forms

MAX_WARNINGS = 10
"""A result lists any more than this, and they are not each given."""

_EXCEPTIONS = {
    "input": _errors.InputError,
    "too_large": _errors.TooLargeError,
    "usage": UsageError,
    "file": _errors.FileError,
    "missing_file": _errors.MissingFileError,
    "internal": _errors.InternalError,
    "warning": GridrelWarning,
}


@dataclass(frozen=True)
class Answer:
    """What a command showed, in Python's words."""

    forms: Forms | None
    document: str | None
    map: str | None
    warnings: list[str]
    notes: list[str]
    inputs: list[str]
    """The user's own files that it read."""


def call(command: str, arguments: Iterable[Any], options: Mapping[str, Any], is_quiet: bool = False) -> Answer:
    """Runs a command. A quiet run gives no warnings unless it fails."""
    with tempfile.TemporaryDirectory(prefix="gridrel-") as folder:
        stage = Stage(os.path.realpath(folder))
        words = ["gridrel", command, *_flags(command, options, stage), "--"]
        words += [_word(argument, "network", stage) for argument in arguments]
        spared = [path for snapshot in stage.snapshots.values() for path in snapshot.originals]
        with raising():
            answer = _core.run(words, spared)

    def said(text: str) -> str:
        return in_python(stage.hidden(text), command)

    warnings = [_exception(warning, command, stage) for warning in answer["warnings"]]
    if answer["failure"] or not is_quiet:
        _warn(warnings)
    if answer["failure"]:
        raise _exception(answer["failure"], command, stage)
    if forms := answer["forms"]:
        is_prose = options.get("format") in (None, "table") or options.get("output") is not None
        forms["text"] = said(forms["text"]) if is_prose else stage.hidden(forms["text"])
        forms["findings"] = [said(finding) for finding in forms["findings"]]
        forms["json"] = stage.hidden_in_json(forms["json"])
        for name in ("file", "message", "help") if command == "check" else ():
            forms["table"][name] = [isinstance(cell, str) and said(cell) or None for cell in forms["table"][name]]
    caveats = [caveat for snapshot in stage.snapshots.values() for caveat in snapshot.caveats]
    return Answer(
        forms=forms,
        document=answer["document"] and stage.hidden(answer["document"]),
        map=answer["map"],
        warnings=caveats + [str(warning) for warning in warnings],
        notes=[said(note) for note in answer["notes"]],
        inputs=[path for path in answer["inputs"] if not path.startswith(tuple(stage.snapshots))],
    )


@contextmanager
def raising() -> Iterator[None]:
    """Turns a fault of the compiled module into its exception."""
    try:
        yield
    except _core.Fault as fault:
        raise _exception(fault.args[0]) from None


def relay(warning: Diagnostic | None) -> None:
    """Gives a warning of the compiled module, if there is one."""
    _warn([_exception(warning)] if warning else [])


def _warn(warnings: list[Any]) -> None:
    for warning in warnings[:MAX_WARNINGS]:
        _errors.warn(warning)
    if more := warnings[MAX_WARNINGS:]:
        _errors.warn(GridrelWarning(f"{len(more)} more are in the result's `warnings`", code="more_warnings"))


def _exception(fault: Diagnostic, command: str | None = None, stage: Stage | None = None) -> Exception:
    details: dict[str, Any] = dict(fault)
    kind, stage = details.pop("kind"), stage or Stage("")
    if kind == "usage":
        details["message"], _, details["help"] = _usage(fault["message"]).partition(" tip: ")
        details["help"] = details["help"] or f"see help(gridrel.{command})"
    elif kind == "internal":
        details["help"] = "this is a fault in gridrel; please report it with the input"
    elif kind == "missing_file" and os.path.basename(details["file"]) in dict(_core.examples()):
        details["help"] = f'that is a bundled study: gridrel.example("{os.path.basename(details["file"])}")'
    for name in ("message", "help"):
        details[name] = details.get(name) and in_python(stage.hidden(details[name]), command)
    if details.get("file"):
        file = details["file"]
        details |= stage.place(file, details.get("line"))

        def as_row(line: re.Match[str]) -> str:
            row = stage.place(file, int(line[1])).get("row")
            return line[0] if row is None else f"in row {row!r}"

        details["message"] = re.sub(r"\bon line (\d+)$", as_row, details["message"])
    return _EXCEPTIONS[kind](**details)


def _usage(message: str) -> str:
    """What the parser of the command line says, without the syntax that only that has."""
    text = " ".join(re.split(r"\n\n(?:Usage:|For more information)", message.removeprefix("error: "))[0].split())
    text = re.sub(r"<(--\S.*?)>(?= |$)", lambda group: group[1].replace("|", " or "), text)
    text = re.sub(r"'(--[a-z-]+)[^']*'", r"\1 <>", text)
    return re.sub(r"'?<(NETWORK|UNITS)>(\.\.\.)?'?", "a network", text).replace("<OTHER>...", "another network")


def _flags(command: str, options: Mapping[str, Any], stage: Stage) -> Iterator[str]:
    known = keywords(command)
    for name, value in options.items():
        option = known.get(name) or known.get(f"{name}_")
        if option is None:
            near = difflib.get_close_matches(name, known, 1)
            help = f"did you mean {near[0]}?" if near else f"see help(gridrel.{command})"
            raise UsageError(f"{command}() has no keyword {name}", help=help)
        if value is None or value is False or value is np.False_:
            continue
        if value is True or value is np.True_:
            yield f"--{option.name}"
        elif option.is_flag:
            raise UsageError(f"{name} is {value!r}", help="give True or False")
        else:
            for number, own in enumerate(_values(option, value), 1):
                yield f"--{option.name}={_word(own, name, stage, number)}"


def _values(option: Option, value: Any) -> list[Any]:
    """Each value for which the option is given once."""
    if option.name == "net-of" and isinstance(value, Mapping):
        return [snapshot_of(table, "net_of", name) for name, table in value.items()]
    if isinstance(value, Mapping) or (isinstance(value, pd.Series) and option.name == "set"):
        return _pairs(value) if option.is_repeatable else [",".join(_pairs(value))]
    takes_table = option.is_path or option.name == "net-of"
    values = list(value) if isinstance(value, pd.Series) and not takes_table else listed(value)
    # With none, the command would take the network's own, or every one.
    if not values and option.name in ("source", "target", "together"):
        raise UsageError(f"{option.name} is empty", help="name at least one, or leave the keyword out")
    if len(values) > 1 and not option.is_repeatable:
        help = (
            "a series of loads is a load_file" if option.name in ("load", "peak") else "give one, or call it for each"
        )
        raise UsageError(f"{as_keyword(option.name)} takes one value, and has {len(values)}", help=help)
    return values


def listed(value: Any) -> list[Any]:
    """A keyword's values. Text and tables are one each, and a mapping gives `KEY=VALUE` for each entry."""
    if isinstance(value, Mapping):
        return _pairs(value)
    is_one = isinstance(value, str | pd.DataFrame | pd.Series) or not isinstance(value, Iterable)
    return [] if value is None else [value] if is_one else list(value)


def _pairs(entries: Mapping[Any, Any] | pd.Series[Any]) -> list[str]:
    return [f"{key}={own}" for key, own in entries.items()]


def _word(value: Any, name: str, stage: Stage, number: int = 1) -> str:
    if isinstance(value, pd.DataFrame | pd.Series):
        value = snapshot_of(value, name, number=number)
    if isinstance(value, Snapshot):
        return stage.put(value)
    if isinstance(value, datetime.timedelta) and name == "time_limit":
        return str(value.total_seconds())
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, str | int | float | np.number):
        return str(value)
    adapter = adapter_for(value)
    help = f"pass it through gridrel.{adapter} first" if adapter else "give a path, a DataFrame, text or a number"
    raise UsageError(f"{name} cannot be of the type {type(value).__name__}", help=help)


def adapter_for(model: object) -> str | None:
    """The name of the function that takes another library's model, if this is one."""
    library = type(model).__module__.partition(".")[0]
    return f"from_{library}" if library in ("pandapower", "pypsa", "pypowsybl") else None


def snapshot_of(
    table: pd.DataFrame | pd.Series[Any], keyword: str, name: str | None = None, number: int = 1
) -> Snapshot:
    """A table as a file. That is called `name`, or as the table's `attrs` say, or else after its keyword."""
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise UsageError(f"{keyword} cannot hold the type {type(table).__name__}", help="give a DataFrame or a Series")
    if isinstance(table, pd.Series) and keyword in ("load_file", "net_of"):
        name = name or (table.name if keyword == "net_of" and isinstance(table.name, str) else None)
        # A name of text may state a unit or a period.
        table = table.to_frame(table.name if isinstance(table.name, str) else "mw")
    elif isinstance(table, pd.Series):
        table = table.to_frame()
    file = f"{file_name(name or table.attrs.get('name', f'{keyword} {number}' if number > 1 else keyword))}.csv"
    return Snapshot(file, {file: as_csv(table)}, rows={file: table.index.tolist()})


def file_name(name: object) -> str:
    """A name with only the characters that every system allows in a file's."""
    return re.sub(r'[\\/:*?"<>|,\x00-\x1f]', "_", str(name))[:60].strip(" .") or "grid"
