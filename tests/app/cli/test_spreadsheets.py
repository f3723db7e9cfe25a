import json
import subprocess
import sys
import zipfile

import pytest
from openpyxl import load_workbook

from tests.app.spreadsheets.plants import PLANT, files


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "tables").mkdir()
    for name, content in files():
        (path / name).write_bytes(content)
    return path


def test_a_request_passes_through_every_form_unchanged(lotwise, folder, tmp_path):
    source = folder
    for name in ("a.xlsx", "b.zip", "c.json", "d"):
        assert lotwise("convert", source, tmp_path / name).exit_code == 0
        source = tmp_path / name
    assert json.loads(lotwise("convert", source, "-").stdout) == PLANT


def test_the_template_is_the_example(lotwise, tmp_path):
    lotwise("example", "-o", tmp_path / "plant.xlsx")
    converted = lotwise("convert", tmp_path / "plant.xlsx", "-")
    assert (
        json.loads(converted.stdout)["products"]
        == json.loads(lotwise("example").stdout)["products"]
    )


def test_tables_are_solved_into_a_workbook_and_a_csv_file(lotwise, folder, tmp_path):
    plan = json.loads(lotwise("solve", folder, "--json", "-o", tmp_path / "plan.xlsx").stdout)
    orders = list(load_workbook(tmp_path / "plan.xlsx")["Orders"].values)[1:]
    assert [row[3:5] for row in orders] == [
        (order["product"], order["quantity"]) for order in plan["production_orders"]
    ]
    lotwise("solve", folder, "-o", tmp_path / "plan.csv")
    assert "Press,2027-01,1,007,1200," in (tmp_path / "plan.csv").read_text()


@pytest.mark.parametrize(("flags", "has_outlook"), [([], True), (["--no-outlook"], False)])
def test_a_zip_holds_every_table_that_the_plan_has(lotwise, folder, tmp_path, flags, has_outlook):
    lotwise("solve", folder, *flags, "-o", tmp_path / "plan.zip")
    with zipfile.ZipFile(tmp_path / "plan.zip") as archive:
        names = {name.removesuffix(".csv") for name in archive.namelist()}
    assert names >= {"orders", "summary", "lots", "stock", "load", "costs"}
    assert ("outlook_orders" in names) is has_outlook


def test_a_finding_is_written_figure_by_figure(lotwise, folder, tmp_path):
    outcome = lotwise("simulate", folder, "--paths", 5, "--json", "-o", tmp_path / "f.xlsx")
    figures = dict(load_workbook(tmp_path / "f.xlsx").active.values)
    cost = json.loads(outcome.stdout)["policies"]["recommended"]["mean_cost"]
    assert figures["policies.recommended.mean_cost"] == cost


def test_a_faulty_cell_is_named(lotwise, folder):
    (folder / "machines.csv").write_text("machine,capacity minutes\nPress,-5\n")
    outcome = lotwise("solve", folder)
    assert outcome.exit_code == 2
    assert "machines!B2: `capacity_minutes` must be greater" in outcome.stderr


def test_a_folder_with_tables_of_another_request_is_left_alone(lotwise, folder, save):
    (folder / "warehouse.csv").write_text("value\n5\n")
    before = (folder / "products.csv").read_bytes()
    assert "warehouse.csv" in lotwise("convert", save(PLANT), folder).stderr
    assert (folder / "products.csv").read_bytes() == before


def test_json_loads_no_spreadsheet_reader(save):
    script = (
        "import sys; from app.cli import main; main(['convert', sys.argv[1], '-']); "
        "print({'openpyxl', 'app.spreadsheets.reading'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script, save(PLANT)], text=True)
    assert output.endswith("set()\n")
