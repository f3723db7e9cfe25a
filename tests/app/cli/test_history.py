import json
import sys

import pytest

from models.schema import parse_request

GRID = "Part,2026-09,2026-10,2026-11,2026-12\nP1,400,420,380,410\nP2,50,50,50,50\nX,1,0,2,0\n"


@pytest.fixture
def sales(tmp_path):
    path = tmp_path / "sales.csv"
    path.write_text(GRID)
    return path


def test_a_pipe_gets_json_and_a_terminal_a_table(lotwise, sales, monkeypatch):
    proposal = json.loads(lotwise("history", sales, "--horizon", 2).stdout)
    assert (proposal["periods"], proposal["products"][1]["demand"]) == (["2027-01", "2027-02"], 50)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "Demand for 2027-01 to 2027-12" in lotwise("history", sales).stdout


def test_into_fills_a_request_that_has_no_demand_yet(lotwise, sales, plant, save, tmp_path):
    del plant["products"][1]["demand"]
    plant.pop("scenarios", None)
    outcome = lotwise("history", sales, "--into", save(plant), "-o", tmp_path / "new.json")
    request = parse_request(json.loads((tmp_path / "new.json").read_text()))
    assert (request.products[0].demand.distribution, request.products[1].demand) == ("gamma", 50)
    assert "keep their demand: 'P3'" in outcome.stderr
    assert "not in the request: 'X'" in outcome.stderr


def test_bad_input_is_named(lotwise, sales):
    sales.write_text(GRID.replace("420", "lots"))
    outcome = lotwise("history", sales)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "sales!C2: 'lots' is not a number" in outcome.stderr
