"""DataFrames to the text of tables, and results to DataFrames."""

import csv
import io
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

_NAMES = ["id", "bus", "from", "to", "third", "circuit", "name", "label", "members", "common_cause", "data_class"]
_DATES = ("start", "end")
_RANGES = {"_bounds": "", "_interval": "_95"}


def has_own_index(frame: pd.DataFrame) -> bool:
    """Whether the index says something of the rows. Whole numbers with no name only count them."""
    return any(name is not None for name in frame.index.names) or not pd.api.types.is_integer_dtype(frame.index.dtype)


def as_csv(frame: pd.DataFrame, key: str = "id") -> bytes:
    """A table with one line for each row. An index that says something leads it, as `key` if it has no name."""
    frame = frame.rename(columns=str)
    if has_own_index(frame):
        unnamed = "time" if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) else key
        names = [unnamed if name is None else str(name) for name in frame.index.names]
        for level, name in reversed(list(enumerate(names))):
            if name not in frame:
                frame.insert(0, name, frame.index.get_level_values(level))
    for at, dtype in enumerate(frame.dtypes):
        if pd.api.types.is_timedelta64_dtype(dtype):
            hours = frame.iloc[:, at].dt.total_seconds() / 3600
            frame.isetitem(at, hours.map("{} h".format, na_action="ignore").array)
        elif dtype == np.float32:
            # Widened, 0.99 would be 0.9900000095.
            frame.isetitem(at, frame.iloc[:, at].astype(str).astype(float).array)
    # In quotation marks, no name can be taken for a comment or for a delimiter.
    text = frame.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\0")
    return text.replace("\r", " ").replace("\n", " ").replace("\0", "\n").encode()


def of_csv(text: str) -> pd.DataFrame:
    """A table that gridrel wrote. Names stay text, and numbers keep the last digit that `read_csv` can lose."""
    frame = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False, na_values=[""])
    for name in frame.columns.difference(_NAMES):
        cells = frame[name].astype(object)
        if cells.dropna().isin(["true", "false"]).all():
            frame[name] = cells.map({"true": True, "false": False})
        elif frame[name].str.fullmatch(r"-?\d{1,15}", na=False).all():
            frame[name] = cells.astype(int)
        else:
            with suppress(ValueError):
                frame[name] = cells.astype(float)
    return frame


def of_columns(columns: Mapping[str, bytes | list[Any]]) -> pd.DataFrame:
    """A table from the compiled module."""
    cells = {name: np.frombuffer(own).copy() if isinstance(own, bytes) else own for name, own in columns.items()}
    return _with_dates(pd.DataFrame(cells, copy=False))


def of_records(records: list[dict[str, Any]]) -> pd.DataFrame:
    """A list of a JSON document, with its ranges and its inner fields as columns, named as in a workbook."""
    return _with_dates(pd.DataFrame([_flattened(record) for record in records]))


def _flattened(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    row: dict[str, Any] = {}
    for field, value in record.items():
        name = prefix + field
        ending = next((ending for ending in _RANGES if name.endswith(ending)), None)
        if isinstance(value, dict):
            row |= _flattened(value, f"{name}_")
        elif ending and isinstance(value, list):
            sides = (f"{name.removesuffix(ending)}_{side}{_RANGES[ending]}" for side in ("lower", "upper"))
            row |= zip(sides, value, strict=True)
        else:
            row[name] = value
    return row


def _with_dates(frame: pd.DataFrame) -> pd.DataFrame:
    for name in _DATES:
        if name in frame:
            frame[name] = pd.to_datetime(frame[name], format="ISO8601")
    return frame
