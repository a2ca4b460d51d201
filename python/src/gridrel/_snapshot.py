"""An input as it was when it was read, and the temporary files through which a run gets it."""

import json
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

Origins: TypeAlias = Mapping[tuple[str, str], tuple[str, Hashable]]
"""For a `branch`, `node` or `unit` and its id, the user's own table and the row's label in it."""


@dataclass(frozen=True)
class Snapshot:
    """The files of one input. They are never changed, so copies may share them."""

    main: str
    """The file or the folder that a command is given."""
    files: Mapping[str, bytes]
    """By their paths, which are relative as `main` is."""
    folder: str = ""
    """What messages put before those paths."""
    originals: Sequence[str] = ()
    """The files that it was read from, which no output may replace."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The keywords with which it is read, such as `data`."""
    origins: Origins = field(default_factory=dict)
    rows: Mapping[str, Sequence[Hashable]] = field(default_factory=dict)
    """For each file that was a DataFrame, its index."""
    caveats: Sequence[str] = ()
    """What an adapter warned of."""


class Stage:
    """A temporary folder, and how to speak of its files as the user knows them."""

    def __init__(self, folder: str) -> None:
        self._root = Path(folder)
        self.snapshots: dict[str, Snapshot] = {}

    def put(self, snapshot: Snapshot) -> str:
        """Writes an input out, and gives its path."""
        folder = self._root / str(len(self.snapshots))
        self.snapshots[f"{folder}{os.sep}"] = snapshot
        folder.mkdir()
        for name, content in snapshot.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return str(folder / snapshot.main)

    def hidden(self, text: str) -> str:
        """The text with no temporary path in it."""
        for staged, snapshot in self.snapshots.items():
            text = text.replace(staged, snapshot.folder)
        return text

    def hidden_in_json(self, document: bytes) -> bytes:
        """The same for a document, in which a path is escaped."""
        for staged, snapshot in self.snapshots.items():
            old, new = (json.dumps(own, ensure_ascii=False)[1:-1].encode() for own in (staged, snapshot.folder))
            document = document.replace(old, new)
        return document

    def place(self, file: str, line: int | None) -> dict[str, Any]:
        """The details of an error or a warning that say where it is."""
        for staged, snapshot in self.snapshots.items():
            labels = snapshot.rows.get(Path(file.removeprefix(staged)).as_posix()) if file.startswith(staged) else None
            if labels is not None:
                row = labels[line - 2] if line and 2 <= line < len(labels) + 2 else None
                return {"file": Path(file).stem, "row": row, "line": None, "column": None}
        return {"file": self.hidden(file)}
