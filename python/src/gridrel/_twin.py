"""What makes a function the twin of a command: its keywords' help, and its grids as arguments."""

import dataclasses
import inspect
import os
import tempfile
import textwrap
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import pandas as pd

from ._call import Answer, call, file_name, snapshot_of
from ._catalogue import Option, as_keyword, in_python, keywords
from ._errors import UsageError
from ._grid import Grid, read
from ._snapshot import Origins, Snapshot

Function = TypeVar("Function", bound=Callable[..., Any])


def twin(function: Function) -> Function:
    """Lists the command's options in the signature and the docstring of the function with its name."""
    command, signature = function.__name__, inspect.signature(function)
    own = [
        each.replace(annotation=each.empty) for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD
    ]
    options = keywords(command)
    own += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=False if option.is_flag else None)
        for name, option in options.items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=own)
    entries = [f"{name}\n{_help(name, option, command)}" for name, option in options.items()]
    function.__doc__ = "\n".join(
        [inspect.getdoc(function) or "", *(["", "Parameters", "-" * 10] * bool(entries)), *entries]
    )
    return function


def _help(name: str, option: Option, command: str) -> str:
    text = in_python(option.help, command).replace("; repeatable", "; one, or a list")
    if option.choices:
        text += f". One of: {', '.join(option.choices)}"
    if option.defaults:
        text += f" [default: {', '.join(option.defaults)}]"
    if name != as_keyword(option.name):
        text = f"The same as {as_keyword(option.name)}"
    return textwrap.fill(text, 88, initial_indent="    ", subsequent_indent="    ")


def run(command: str, network: Any, options: Mapping[str, Any], is_quiet: bool = False) -> tuple[Answer, Origins]:
    """Runs a command on one input."""
    if isinstance(network, Grid):
        snapshot = network._snapshot
        return call(command, [snapshot], network._options(command, options), is_quiet), snapshot.origins
    return call(command, [network], options, is_quiet), {}


def run_several(command: str, networks: tuple[Any, ...], options: Mapping[str, Any]) -> tuple[Answer, Origins]:
    """Runs a command on several inputs, or on a mapping of them by name."""
    if len(networks) == 1 and isinstance(networks[0], list | tuple):
        networks = tuple(networks[0])
    is_named = len(networks) == 1 and type(networks[0]) is dict
    if len(networks) == 1 and not is_named:
        return run(command, networks[0], options)
    given: Iterable[tuple[Any, Any]] = networks[0].items() if is_named else ((None, own) for own in networks)
    inputs: list[Any] = []
    for name, network in given:
        own = _alone(command, network, is_copied=is_named)
        if isinstance(own, Snapshot):
            taken = [PurePosixPath(other.main).stem for other in inputs if isinstance(other, Snapshot)]
            stem = PurePosixPath(own.main).stem
            own = _renamed(own, name if is_named else f"{stem} ({len(inputs) + 1})" if stem in taken else None)
        inputs.append(own)
    return call(command, inputs, options), {}


def converted(network: Any, options: Mapping[str, Any], is_quiet: bool = False) -> Grid:
    """The network as DOT, with its data in it."""
    with tempfile.TemporaryDirectory(prefix="gridrel-") as folder:
        path = Path(folder, "grid.dot")
        answer, origins = run("convert", network, {**options, "output": path, "format": None}, is_quiet)
        content = path.read_bytes()
    source = network._snapshot.main if isinstance(network, Grid) else network
    file = f"{Path(source).stem if isinstance(source, str | os.PathLike) else 'grid'}.dot"
    return Grid(Snapshot(file, {file: content}, originals=answer.inputs, origins=origins, caveats=answer.warnings))


def _alone(command: str, network: Any, is_copied: bool) -> Any:
    """An input that needs no keyword of its own, since a command's keywords hold for all of its inputs."""
    if isinstance(network, pd.DataFrame):
        return snapshot_of(network, "network")
    if is_copied and isinstance(network, str) and "@" in network and not os.path.exists(network):
        # Units in the inline form have no file to be named after.
        return Snapshot("units.dot", {"units.dot": f'graph {{ plant [units="{network}"] }}'.encode()})
    if not isinstance(network, Grid):
        return read(network)._snapshot if is_copied else network
    if not network._snapshot.options:
        return network._snapshot
    if command == "adequacy":
        # DOT would lose the units that are not sources.
        raise UsageError("one of the fleets was read with keywords of its own", help="give them to adequacy instead")
    return converted(network, {})._snapshot


def _renamed(snapshot: Snapshot, name: object) -> Snapshot:
    """A command names each input after its file."""
    if name is None:
        return snapshot
    main = PurePosixPath(snapshot.main)
    new = str(main.with_name(file_name(name) + (main.suffix if snapshot.main in snapshot.files else "")))

    def moved(path: str) -> str:
        return new + path.removeprefix(snapshot.main) if f"{path}/".startswith(f"{snapshot.main}/") else path

    files = {moved(path): content for path, content in snapshot.files.items()}
    rows = {moved(path): labels for path, labels in snapshot.rows.items()}
    return dataclasses.replace(snapshot, main=new, files=files, rows=rows)
