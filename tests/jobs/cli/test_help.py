import re

import click

from jobs.cli import main
from jobs.cli.options import YEAR
from tests.support import Office


def test_help_lists_every_command_once_under_whoever_uses_it(tmp_path, monkeypatch):
    monkeypatch.setitem(main.commands, "unheard-of", click.Command("unheard-of", help="New."))
    text = Office(tmp_path).run("--help")
    assert sorted(re.findall(r"^  ([a-z][a-z-]+)  ", text, re.MULTILINE)) == sorted(main.commands)
    sections = {part.partition(":")[0]: part for part in text.split("\n\n")}
    assert "\n  verify " in sections["For the auditor"]
    assert "\n  unheard-of " in sections["Other commands"]
    assert "..." not in text.partition("\n")[2]


def test_every_option_that_takes_a_year_says_so(tmp_path):
    options = [
        (name, option.opts[0])
        for name, command in main.commands.items()
        for option in command.params
        if isinstance(option, click.Option) and option.type is YEAR
    ]
    assert ("employers", "--year") in options
    for name, flag in options:
        assert f"{flag} YEAR" in Office(tmp_path).run(name, "--help")
