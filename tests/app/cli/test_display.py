import io
import json
import re
import sys
from contextlib import redirect_stdout

import pytest

from app.cli import main
from app.cli.display.report import print_report
from app.cli.display.text import printable
from models.planning import evaluate
from models.schema import parse_request
from tests.support.commands import BRAKE_MEAN
from tests.support.terminal import run_on_terminal


def test_a_terminal_gets_a_bar_and_tables(sandbox):
    screen = run_on_terminal(sandbox, "lotwise", "solve", BRAKE_MEAN, "--gap=0", "--time-limit=600")

    assert "/600 s" in screen
    assert re.search(r"2027-01 +P1 \(\d+\)", screen)
    assert re.search(r"Cost with foresight +1,897,685\.01 USD", screen)


def test_a_terminal_gets_json_on_request(lotwise, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)

    outcome = lotwise("solve", BRAKE_MEAN, "--json", "--quiet", "--time-limit=600")

    assert (json.loads(outcome.stdout)["status"], outcome.stderr) == ("optimal", "")


def test_users_text_is_shown_as_text(plant, capsys):
    plant["machines"][0]["id"] = "[/bold] :smile:"
    plant["machines"][0]["capacity_minutes"][3] = 0
    result = evaluate(parse_request(plant), {"[/bold] :smile:": [["P1"]] * 12})

    print_report(result.model_copy(update={"name": "\x1b]0;title\x07", "currency": "[red]"}))

    screen = capsys.readouterr().out
    assert "Schedule of [/bold] :smile:" in screen
    assert r"\x1b]0;title\x07" in screen
    assert "[red]" in screen
    assert re.search(r"2027-04 +P1 \(0\) +closed", screen)


@pytest.mark.parametrize(
    ("text", "shown"),
    [("Größe 部品", "Größe 部品"), ("a\nb", r"a\nb"), ("\x9b2J", r"\x9b2J"), ("\u202e", r"\u202e")],
)
def test_printable(text, shown):
    assert printable(text) == shown


def test_a_name_outside_the_terminals_encoding_is_spelled_out(save, plant):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    with redirect_stdout(io.TextIOWrapper(Terminal(), encoding="ascii")) as screen:
        assert main(["solve", str(save(plant | {"name": "Größe"}))]) == 0

    assert rb"Gr\xf6\xdfe" in screen.buffer.getvalue()
