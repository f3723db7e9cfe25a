"""The benchmarks' command, without the folder of reference cases or with only a part of it."""

import pytest

from benchmarks import history
from benchmarks.__main__ import main
from benchmarks.cases import MissingData, case_names, load_case, reference_values
from benchmarks.measuring import header, row


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "cases"


@pytest.fixture
def run_table(folder, monkeypatch):
    def run_table(table):
        monkeypatch.setattr(history, "TABLES", (table,))
        return main([str(folder), "history"])

    return run_table


@pytest.mark.parametrize("name", ["brake", "paint", "small-0", "brake-200", "batches-large"])
def test_our_own_cases_need_no_folder(folder, name):
    case = load_case(folder, name, outlook=False)
    assert case["products"] and case["options"]["outlook"] is False


def test_a_table_without_its_files_names_them_and_their_sources(folder, capsys):
    assert main([str(folder), "history.holdout"]) == 0
    first, second = (line for line in capsys.readouterr().out.splitlines() if "Skipped" in line)
    assert "carparts.csv" in first and "expsmooth" in first
    assert "sales_order.csv" in second and "SupplyGraph" in second


def test_a_table_keeps_the_rows_whose_files_it_has(folder, run_table, capsys):
    def table(cases):
        for name in case_names(cases, "brake", "clsd-*", "pigment-*"):
            row(name)

    folder.mkdir()
    (folder / "clsd-1.json").write_text("{}")
    assert run_table(table) == 0
    skipped = f"Skipped: {folder}/pigment-*.json is missing. It is made from CSPLib's problem 058."
    assert capsys.readouterr().out.endswith(f"{skipped}\n\n| brake |\n| clsd-1 |\n")


@pytest.mark.parametrize("find", [case_names, load_case, lambda f, name: reference_values(f)[name]])
def test_missing_data_is_never_an_empty_answer(folder, find):
    with pytest.raises(MissingData, match=r"plant-P1.*GLSPPL-RF"):
        find(folder, "plant-P1")


def test_the_folder_adds_to_our_own_reference_values(folder):
    folder.mkdir()
    (folder / "expected.json").write_text('{"clsd-1": {"optimum": 7}}')
    assert {"clsd-1", "brake-200"} <= set(reference_values(folder))


def test_a_table_that_is_silently_empty_fails(run_table, capsys):
    assert run_table(lambda _cases: header("case")) == 1
    assert "printed no rows" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "hint"), [("histroy", "history"), ("history.all", "holdout")])
def test_an_unknown_name_is_refused_with_the_known_ones(name, hint, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([name])
    assert hint in capsys.readouterr().err
