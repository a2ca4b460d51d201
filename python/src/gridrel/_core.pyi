from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict, type_check_only

from typing_extensions import NotRequired

VERSION: str

# A column of figures is the bytes of 64-bit floats.
_Columns: TypeAlias = dict[str, bytes | list[Any]]

@type_check_only
class Diagnostic(TypedDict):
    kind: Literal["warning", "input", "too_large", "usage", "file", "missing_file", "internal"]
    message: str
    code: NotRequired[str]
    help: NotRequired[str | None]
    file: NotRequired[str | None]
    line: NotRequired[int | None]
    column: NotRequired[int | None]
    excerpt: NotRequired[str | None]

@type_check_only
class Forms(TypedDict):
    text: str
    findings: list[str]
    json: bytes
    table: _Columns
    other_table: _Columns
    chart: str | None

@type_check_only
class Answer(TypedDict):
    forms: Forms | None
    document: str | None
    map: str | None
    warnings: list[Diagnostic]
    notes: list[str]
    inputs: list[str]
    failure: Diagnostic | None

class Fault(Exception):
    args: tuple[Diagnostic]

def run(args: list[str], spared: list[str]) -> Answer: ...
def main(args: list[str]) -> int: ...
def commands() -> str: ...
def examples() -> list[tuple[str, str]]: ...
def png(svg: str) -> bytes: ...
def png_warning(svg: str) -> Diagnostic | None: ...
def save_picture(svg: str, path: str | PathLike[str], spared: list[str]) -> None: ...
def save_text(text: str, path: str | PathLike[str], spared: list[str]) -> None: ...
