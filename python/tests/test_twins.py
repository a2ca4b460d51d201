"""Every command and every option has its twin in Python, with a type and with help."""

import inspect
import re
import typing
from importlib.metadata import metadata

import pytest

import gridrel
from gridrel import _options
from gridrel._catalogue import as_keyword, commands, in_python, keywords


def typed_keywords(name):
    annotation = getattr(gridrel, name).__annotations__.get("options")
    return typing.get_type_hints(getattr(_options, re.search(r"takes\.(\w+)", annotation)[1])) if annotation else {}


def test_every_command_in_the_help_is_a_function(command):
    listed = set(re.findall(r"^  ([a-z]+)  ", command("--help"), re.MULTILINE))
    assert len(listed) > 20
    assert listed == commands().keys()
    assert all(inspect.isfunction(getattr(gridrel, name)) for name in listed)


@pytest.mark.parametrize("name", commands())
def test_every_option_in_the_help_is_a_typed_keyword(name, command):
    listed = {as_keyword(flag) for flag in re.findall(r"^ +(?:-\w, )?--([\w-]+)", command(name, "-h"), re.MULTILINE)}
    typed, function = typed_keywords(name), getattr(gridrel, name)
    assert listed - {"help"} <= typed.keys() == keywords(name).keys()
    assert typed.keys() <= inspect.signature(function).parameters.keys()
    for keyword, option in keywords(name).items():
        assert f"\n{keyword}\n" in function.__doc__
        assert (typed[keyword] is bool) == option.is_flag, keyword
        if option.choices:
            assert sorted(map(str, typing.get_args(typed[keyword]))) == sorted(option.choices), keyword
    assert "--" not in function.__doc__.replace("-" * 10, "")


@pytest.mark.parametrize(
    ("advice", "expected"),
    [
        ("use --target Azadi", 'use target="Azadi"'),
        ("use --target town", 'use target="town"'),
        ('or name one with --source "Water Reservoir"', 'or name one with source="Water Reservoir"'),
        ("or use --default-reliability 0.99 or --data FILE", "or use default_reliability=0.99 or data=FILE"),
        ("use --method auto or --method monte-carlo", 'use method="auto" or method="monte-carlo"'),
        ("(3 of 5; --top N shows more)", "(3 of 5; top=N shows more)"),
        ("leave out --list-states", "leave out list_states=True"),
        ("the reliability that --set gives 7", "the reliability that set=... gives 7"),
        ("leave out --data, --source and --target", "leave out data=..., source=... and target=..."),
        ("`gridrel check` lists them", "`gridrel.check` lists them"),
        ("the branch a--top, and A -- B, and --nonsense 3", "the branch a--top, and A -- B, and --nonsense 3"),
    ],
)
def test_advice_names_keywords(advice, expected):
    assert in_python(advice) == expected


def test_the_package_has_the_commands_version_and_states_its_licence(command):
    about = metadata("gridrel")
    assert command("--version").split() == ["gridrel", gridrel.__version__] == ["gridrel", about["Version"]]
    assert about["License-Expression"].startswith("GPL-3.0")
    assert all("GPL-3.0" in text and "dot-parser" in text for text in (about.json["description"], gridrel.__doc__))
