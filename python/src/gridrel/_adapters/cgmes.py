"""The files of a CGMES model, and the lengths of lines, which pypowsybl does not keep."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

from .._errors import InputError, TooLargeError

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_MAX_BYTES = 4 << 30
_MAX_DEPTH = 4


def profiles(paths: Iterable[Path]) -> dict[str, bytes]:
    """By name, the CIM files among these, in these folders, and in zips and the zips within them."""
    found: dict[str, bytes] = {}
    room = _MAX_BYTES

    def members(name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        nonlocal room
        if not name.lower().endswith(".zip"):
            yield name, content
            return
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in (own for own in archive.infolist() if _may_hold_one(own.filename)):
                room -= member.file_size
                if room < 0 or depth == _MAX_DEPTH:
                    message = f"it unpacks to over {_MAX_BYTES >> 30} GB, or has zips over {_MAX_DEPTH} deep"
                    raise TooLargeError(message, file=name, help="load it with pypowsybl, and give the network")
                yield from members(PurePosixPath(member.filename).name, archive.read(member), depth + 1)

    for file in (file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])):
        if not (file.is_file() and _may_hold_one(file.name)):
            continue
        for name, content in members(file.name, file.read_bytes(), 0):
            if b"iec.ch/TC57" in content[:4096] and found.setdefault(name, content) != content:
                message = f"two different files are named {name}"
                raise InputError(message, file=str(file), help="give one model at a time", code="duplicate")
    return found


def zipped(files: Mapping[str, bytes]) -> io.BytesIO:
    """One flat archive, which is what pypowsybl reads."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    buffer.seek(0)
    return buffer


def lengths(files: Mapping[str, bytes]) -> dict[str, float]:
    """Each conductor's km, by the id that pypowsybl gives it."""
    found = {}
    for content in (own for own in files.values() if b"Conductor.length" in own):
        for _, element in ElementTree.iterparse(io.BytesIO(content)):
            if id := element.get(f"{_RDF}ID") or element.get(f"{_RDF}about"):
                length = element.findtext("{*}Conductor.length", "").strip()
                if length and float(length) > 0:
                    found[id.removeprefix("#").removeprefix("urn:uuid:").removeprefix("_")] = float(length)
                element.clear()
    return found


def _may_hold_one(name: str) -> bool:
    return name.lower().endswith((".xml", ".zip"))
