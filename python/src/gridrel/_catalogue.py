"""The commands and their options, as the compiled module describes them, in Python's words."""

import json
import keyword
import re
from dataclasses import dataclass
from functools import cache

from . import _core


@dataclass(frozen=True)
class Option:
    """An option of a command, or one of its arguments."""

    name: str
    aliases: list[str]
    help: str
    choices: list[str]
    defaults: list[str]
    is_positional: bool
    is_flag: bool
    is_repeatable: bool
    is_path: bool


def as_keyword(name: str) -> str:
    """`load_file` for `load-file`, and `class_` for `class`."""
    return name.replace("-", "_") + "_" * keyword.iskeyword(name)


@cache
def commands() -> dict[str, list[Option]]:
    """Every command's arguments and options."""
    return {name: [Option(**own) for own in options] for name, options in json.loads(_core.commands()).items()}


@cache
def keywords(command: str) -> dict[str, Option]:
    """A command's options by keyword, with their other names."""
    options = (option for option in commands()[command] if not option.is_positional)
    return {as_keyword(name): option for option in options for name in (option.name, *option.aliases)}


@cache
def _any_option() -> dict[str, Option]:
    return {name: option for command in commands() for name, option in keywords(command).items()}


_FLAG = re.compile(
    r"""(?<![^\s('`])(?:--(?P<name>[a-z][a-z-]*[a-z])|-o)(?![\w=-])
        (?:\ (?P<value><[^>]*>(?:\.\.\.)?|"[^"]*"|'[^']*'|[^\s;)\]]*[^\s;)\].,:'`]))?""",
    re.VERBOSE,
)


def in_python(text: str, command: str | None = None) -> str:
    """Advice with each flag as its keyword: `use --target Azadi` becomes `use target="Azadi"`."""

    def reworded(found: re.Match[str]) -> str:
        name, value = as_keyword(found["name"] or "output"), found["value"]
        option = (keywords(command).get(name) if command else None) or _any_option().get(name)
        if option is None:
            return found[0]
        if value and value.startswith("<"):
            return name
        after = found.string[found.end() :]
        # A plain word that the sentence goes on from is not a value.
        is_plain = value and value.isalpha() and value.islower() and value not in option.choices
        is_word = is_plain and (option.is_path or after.startswith(" "))
        if option.is_flag or not value or is_word or value.startswith("-"):
            rest = in_python(f" {value}", command) if value else ""
            return f"{name}={'True' if option.is_flag else '...'}{rest}"
        return f"{name}={_literal(value)}"

    text = _FLAG.sub(reworded, text)
    return re.sub(r"`gridrel ([a-z]+)`", r"`gridrel.\1`", text)


def _literal(value: str) -> str:
    is_bare = re.fullmatch(r"[\d.]+(e-?\d+)?|[A-Z]|FILE|FOLDER|NODE|MW|ID|SECONDS|MB|HOURS", value)
    return value if is_bare or value[0] in "\"'" else f'"{value}"'
