import io
import json
import re
import sys
from contextlib import redirect_stdout

import pytest

from app.cli import main
from app.cli.display.progress import show_progress
from app.cli.display.progress_bar import ProgressBar
from app.cli.display.report import print_report
from app.cli.display.text import printable
from models.planning import evaluate
from models.schema import Progress, Result, parse_request
from tests.app.plans import mix_and_fill_plan, night_shift_plan, scrap_plan, tank_plan, tank_request
from tests.compatibility.releases import RELEASES
from tests.support.commands import BRAKE_MEAN
from tests.support.terminal import run_on_terminal


def test_a_terminal_gets_a_bar_and_tables(sandbox):
    screen = run_on_terminal(sandbox, "lotwise", "solve", BRAKE_MEAN, "--gap=0", "--time-limit=600")

    assert "/600 s" in screen
    assert re.search(r"2027-01 +P1 \(\d+\)", screen)
    assert re.search(r"Cost of this plan +1,89\d,\d+\.\d\d USD", screen)
    assert re.search(r"Cost +1,897,685\.01 USD", screen)


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")

    def show(result):
        print_report(result)
        return re.sub(" +", " ", capsys.readouterr().out)

    return show


def test_the_report_gives_the_orders_and_their_cost_before_the_papers(printed):
    report, paper = printed(tank_plan()).split("If lots could have any size")

    assert "2027-01 Paint (100) firm 50 %" in report
    assert "2027-02 Paint (0) forecast 0 %" in report
    assert "Holding 110.00" in report
    assert "Cost of this plan 110.00 EUR" in report
    assert "of Paint: 5 units late (mean; chance 25 %), open in 2027-02. =Add an hour." in report
    assert "Status" in report
    assert "Cost 0.00 EUR" in paper
    assert "Gap" not in paper


@pytest.mark.parametrize(("bound", "is_shown"), [(100, True), (80, False)])
def test_a_bound_that_is_far_off_stays_out_of_the_summary(printed, bound, is_shown):
    plan = tank_plan()
    plan.outlook.lower_bound = bound

    assert ("No plan costs less than" in printed(plan)) == is_shown


def test_an_uncertain_cost_comes_with_its_interval_and_assumption(printed):
    plan = tank_plan(demand={"distribution": "poisson", "mean": 30})
    report, _ = printed(plan).split("If demand were known in advance")

    assert f"95 % interval {plan.outlook.low:.2f} to {plan.outlook.high:.2f}" in report
    assert "the schedule is kept" in report


def test_the_report_says_what_to_buy_and_what_an_order_waits_for(printed):
    report = printed(mix_and_fill_plan())

    assert "2027-01 Filler Jarred 100 Sauce from Mixer 100 min" in report
    assert "Jar 2027-01-01 2027-02-01 firm 200 100.00\nJar 2027-02-01 2027-03-01 forecast" in report
    assert "Demand Used Ordered Arrived" in report
    assert "\nJar 0 600 400 400 0 \n" in report
    assert "Shortage of Jarred, for lack of Jar: 50 units" in printed(mix_and_fill_plan(jars=150))
    assert "What to buy" not in printed(tank_plan())


def test_a_result_with_no_outlook_is_labelled(printed):
    release = RELEASES[0]
    report = printed(Result.model_validate(release.answers[f"{release.plan}/result"]))

    assert "Costs, if demand were known in advance" in report
    assert "the orders are not priced" in report
    assert "Cost of this plan" not in report


def test_orders_have_the_plants_own_times(printed):
    report = printed(night_shift_plan())

    assert "Jam 1,980 Mon 4 Jan 23:00 Sat 9 Jan 06:40" in report
    assert "Kettle Jam Tue 5 Jan 06:00 Tue 5 Jan 06:40" in report
    assert "2027-W01 Kettle Jam 2027-W02 1,980 1,782" in report
    assert "2027-W02 nothing forecast" in report
    assert "Demand Started Arrived End stock" in report


def test_scrap_is_shown_only_where_there_is_some(printed):
    report = printed(scrap_plan())

    assert "Paint 60 100 40 0 0" in report
    assert "Scrap 80.00" in report
    assert not re.search("Scrap|Arrived|Usable", printed(tank_plan()))


def test_small_fractions_are_not_shown_as_nothing(printed):
    assert "Paint 0.8 0.8 0 0 100.0 %" in printed(tank_plan(demand=0.4, lot_multiple=0))


def test_progress_names_the_papers_cost_and_prefers_the_plans(capsys, monkeypatch):
    request, progress = tank_request(), Progress(best_cost=7, lower_bound=7, gap=0)
    with show_progress(request, quiet=False) as listeners:
        listeners.on_progress(progress)
    assert capsys.readouterr().err == "0.0 s  if lots could have any size: best 7.00  bound 7.00\n"

    shown = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(ProgressBar, "set_status", lambda _, status: shown.append(status))
    with show_progress(request, quiet=False) as listeners:
        listeners.on_plan(tank_plan())
        listeners.on_progress(progress)
    assert shown == ["the plan so far costs 110.00"] * 2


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
    assert re.search(r"2027-04 +P1 \(0\) +forecast +closed", screen)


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
