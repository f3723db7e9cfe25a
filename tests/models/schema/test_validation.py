import json
import random

import pytest

from models.schema import InvalidRequest, Request, Result, load_json, parse_request
from tests.models.plants import case, machine, plant, product, random_plant


def faults(request):
    with pytest.raises(InvalidRequest) as refused:
        parse_request(request)
    return {error.field: error.message for error in refused.value.errors}


@pytest.mark.parametrize("field", ["backorder_cost", "lot_multiple"])
def test_a_number_that_may_be_left_out_has_one_error_under_its_own_name(field):
    request = plant(1, [product("A", 1) | {field: -1}], machine("A"))
    assert set(faults(request)) == {f"products[0].{field}"}


def test_every_fault_is_named_at_once():
    request = case("brake")
    first, second, third = request["products"]
    line = request["machines"][0]
    request["periods"][1] = "2027-01"
    first["holding_costs"] = first.pop("holding_cost")
    second["demand"] = [1, -2]
    third["backorder_cost"] = float("nan")
    del third["overtime_cost"], line["changeover_minutes"]["P1"]["P2"]
    line["initial_setup"] = "P9"
    line["time_factor"]["high"] = 0.5
    request["products"].append(product("P4", 1))
    found = faults(request)
    assert set(found) == {
        "periods[1]",
        "products[0].holding_cost",
        "products[0].holding_costs",
        "products[1].demand",
        "products[1].demand[1]",
        "products[2].backorder_cost",
        "products[2].overtime_cost",
        "products[3].id",
        "machines[0].changeover_minutes.P1.P2",
        "machines[0].initial_setup",
        "machines[0].time_factor.high",
    }
    assert "did you mean 'holding_cost'" in found["products[0].holding_costs"]


@pytest.mark.parametrize(
    ("scenarios", "field"),
    [
        ({"explicit": [{"probability": 0.5}, {"probability": 0.4}]}, "scenarios.explicit"),
        ({"explicit": [{"probability": 1}, {}]}, "scenarios.explicit[1].probability"),
        ({"explicit": [{"demand": {"Z": 1}}]}, "scenarios.explicit[0].demand.Z"),
        ({"explicit": [{"demand": {"A": [1, 2]}}]}, "scenarios.explicit[0].demand.A"),
        (
            {"explicit": [{"time_factor": {"line": {"A": 0}}}]},
            "scenarios.explicit[0].time_factor.line.A",
        ),
        ({"explicit": [{"time_factor": {"lime": {}}}]}, "scenarios.explicit[0].time_factor.lime"),
        ({"explicit": [{}], "count": 5}, "scenarios.count"),
        ({"count": 10**9}, "scenarios.count"),
        ({"count": True}, "scenarios.count"),
    ],
)
def test_faulty_scenarios(scenarios, field):
    assert list(faults(plant(1, [product("A", 1)], machine("A"), scenarios=scenarios))) == [field]


@pytest.mark.parametrize("text", ["a\x00", "\ud800", "a\nb", "x" * 201, 7])
def test_text_that_cannot_be_stored_is_refused(text):
    assert list(faults(plant(1, [product("A", 1)], machine("A"), name=text))) == ["name"]


def test_a_model_past_the_limit_is_refused_with_the_count_that_fits():
    item = product("A", {"distribution": "poisson", "mean": 1})
    request = plant(400, [item], machine("A"), scenarios={"count": 20_000})
    assert "at most 6,250 scenarios" in faults(request)["scenarios.count"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_json_is_read_in_every_unicode_encoding(encoding):
    assert load_json('{"name": "Öl"}'.encode(encoding)) == {"name": "Öl"}


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"", "empty"),
        (b'{"a": 1,}', "comma"),
        (b"{ // plant\n}", "comments"),
        (b'{"a": 1, "a": 2}', "twice"),
        (b"[" * 17 + b"]" * 17, "nested"),
        (b"[" * 100_000, "nested"),
        (b"9" * 5000, "digits"),
        (b'{\n"a": "\xd6l"}', "line 2 is not UTF-8"),
    ],
)
def test_unreadable_json_says_why(raw, cause):
    with pytest.raises(InvalidRequest, match=cause):
        load_json(raw)


def containers(value):
    if isinstance(value, dict | list) and value:
        yield value
        for child in value.values() if isinstance(value, dict) else value:
            yield from containers(child)


def test_junk_anywhere_is_accepted_or_named_but_never_crashes():
    junk = [None, True, -1, 10**400, float("inf"), "", "A", "\udc00", [], [[]], {}, {"A": []}]
    rng, refused = random.Random(0), 0
    for seed in range(1500):
        request = case("brake") if seed % 2 else random_plant(seed, machines=2, extras=True)
        parent = rng.choice(list(containers(request)))
        parent[rng.choice(list(parent if isinstance(parent, dict) else range(len(parent))))] = (
            rng.choice(junk)
        )
        try:
            parse_request(request)
        except InvalidRequest as error:
            refused += 1
            assert all(fault.field and fault.model_dump_json() for fault in error.errors)
    assert refused > 1000


@pytest.mark.parametrize("model", [Request, Result])
def test_every_field_is_described(model):
    schema = json.loads(json.dumps(model.model_json_schema()))
    for part in (schema, *schema["$defs"].values()):
        assert [
            name for name, field in part["properties"].items() if "description" not in field
        ] == []
