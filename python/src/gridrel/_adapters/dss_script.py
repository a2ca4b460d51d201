"""Running an OpenDSS script in an engine of its own.

The engine gets it line by line, so that a file is found whatever its case, and nothing is shown or written.
"""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from .._errors import GridrelError, InputError, MissingFileError

_OUTPUTS = frozenset(
    "show export plot save dump visualize fileedit formedit panel help about comhelp top vdiff di_plot comparecases "
    "yearlycurves alignfile cvrtloadshapes exportoverloads exportvviolations _showcontrolqueue doscmd connect "
    "disconnect quit".split()
)
_VALUE = r"""("[^"]*"|'[^']*'|\([^)]*\)|\[[^\]]*\]|\{[^}]*\}|[^\s,!)\]}]+)"""
_COMMAND = re.compile(r"\s*(\w+)(?![\w.]|\s*=)[\s,]*(?:\w+\s*=\s*)?" + _VALUE + "?")
_DATA_FILE = re.compile(r"\b((?:sng|dbl|csv|pqcsv)?file\s*=\s*)" + _VALUE, re.IGNORECASE)
_DATA_PATH = re.compile(r"\bdatap\w*\s*=\s*" + _VALUE, re.IGNORECASE)
_CODE = re.compile(r"""(?:"[^"]*"|'[^']*'|[^!/]|/(?!/))*""")


@contextmanager
def engine(opendssdirect: Any) -> Iterator[Any]:
    """A new engine, which opens no window and writes only in a temporary folder."""
    with ExitStack() as stack:
        # All engines share these, so they are put back.
        for name in ("AllowChangeDir", "AllowEditor", "AllowForms", "AllowDOScmd"):
            setting = getattr(opendssdirect.Basic, name)
            if setting():
                stack.callback(setting, True)
                setting(False)
        dss = opendssdirect.NewContext()
        dss.Basic.DataPath(stack.enter_context(tempfile.TemporaryDirectory(prefix="gridrel-")))
        stack.callback(dss.Basic.ClearAll)
        yield dss


class Script:
    """Gives an engine its commands."""

    def __init__(self, dss: Any) -> None:
        self._dss = dss
        self._commands = [dss.Executive.Command(at + 1).lower() for at in range(dss.Executive.NumCommands())]
        self._folder = Path()
        self._running: list[Path] = []
        self.files: list[Path] = []
        """Those that were read."""

    def compile(self, path: Path) -> None:
        """Runs a file. Later names of files are relative to its folder."""
        if path.resolve() in self._running:
            raise InputError(f"{path.name} redirects to itself", help="remove this line", code="syntax")
        self.files.append(path)
        self._running.append(path.resolve())
        self._folder = path.parent
        self.run(re.split(r"\r\n?|\n", _decoded(path.read_bytes())), str(path))
        self._running.pop()

    def run(self, lines: Iterable[str], file: str) -> None:
        """Runs some lines. An error says which one failed."""
        in_comment = False
        for number, line in enumerate(lines, 1):
            if in_comment or line.lstrip().startswith("/*"):
                in_comment = "*/" not in line
                continue
            try:
                self._run(line)
            except self._dss.DSSException as error:
                message = f"OpenDSS refuses this line: {' '.join(str(error.args[-1]).split())}"
                help = "correct it, or leave it out if it does not describe the circuit"
                raise InputError(message, file=file, line=number, excerpt=line, help=help, code="syntax") from None
            except GridrelError as error:
                if error.line is None:
                    error.file, error.line, error.excerpt = file, number, line
                    if isinstance(error, MissingFileError):
                        error.message = f"{file}:{number}: {error.message}"
                raise

    def _run(self, line: str) -> None:
        line = _CODE.findall(line)[0] if "!" in line or "//" in line else line
        match = _COMMAND.match(line)
        command, argument = (self._in_full(match[1].lower()), match[2] or "") if match else ("", "")
        if command in _OUTPUTS or not line.strip():
            return
        if command in ("compile", "redirect"):
            folder = self._folder
            self.compile(self._find(argument, ".dss"))
            self._folder = folder if command == "redirect" else self._folder
        elif command == "cd":
            self._folder = self._find(argument)
        elif command in ("buscoords", "latlongcoords", "uuids", "giscoords"):
            self._dss.Text.Command(f"{command} {self._data_file(argument)}")
        else:
            if command == "set" and (folder_given := _DATA_PATH.search(line)):
                self._folder, line = self._find(folder_given[1]), _DATA_PATH.sub("", line)
            if "file" in line.lower() and command != "distribute":
                line = _DATA_FILE.sub(lambda own: own[1] + self._data_file(own[2]), line)
            self._dss.Text.Command(line)

    def _in_full(self, word: str) -> str:
        """A command may be cut short, and is then the first that starts so."""
        return word if word in self._commands else next((own for own in self._commands if own.startswith(word)), "")

    def _data_file(self, written: str) -> str:
        self.files.append(self._find(written))
        return f'"{os.path.abspath(self.files[-1])}"'

    def _find(self, written: str, ending: str = "") -> Path:
        """The file as Windows would find it, or else one that the script has made."""
        name = written[1:-1].strip() if written.startswith(tuple("\"'([{")) else written
        if name.startswith("@"):
            variable, dot, rest = name.partition(".")
            self._dss.Text.Command(f"var {variable}")
            name = self._dss.Text.Result() + dot + rest
        for folder in (self._folder, Path(self._dss.Basic.DataPath())) if name else ():
            for own in (name, name + ending):
                path = _in_any_case(folder, Path(own.replace("\\", "/")))
                if path and not (ending and path.is_dir()):
                    return path
        help = "correct the name, which is relative to the script's own folder"
        raise MissingFileError(f"cannot read {self._folder / name}: it does not exist", help=help)


def _in_any_case(folder: Path, relative: Path) -> Path | None:
    path = folder
    for part in relative.parts:
        if (path / part).exists():
            path /= part
            continue
        alike = sorted(own for own in path.iterdir() if own.name.lower() == part.lower()) if path.is_dir() else []
        if len(alike) > 1:
            message = f"{part} could be {' or '.join(own.name for own in alike)}"
            raise InputError(message, help="write the name in the file's own case", code="ambiguous_name")
        if not alike:
            return None
        path = alike[0]
    return path


def _decoded(content: bytes) -> str:
    try:
        text = content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    # Old editors end a file with Ctrl-Z.
    return text.rstrip("\x1a")
