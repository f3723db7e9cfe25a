"""A small plant as CSV files, and a request that uses every field."""

import io
import zipfile

import pytest

from app.spreadsheets.loading import load_document
from models.schema import InvalidRequest
from models.schema.distributions import DISTRIBUTIONS

TABLES = {
    "periods": "period\n2027-01\n2027-02\n",
    "products": "product,holding cost,backorder cost\n007,0.5,10\nNut,1,20\n",
    "machines": "machine,capacity minutes\nPress,4800\n",
    "routes": "machine,product,minutes per unit\nPress,007,1.5\nPress,Nut,2\n",
    "demand": "product,2027-01,2027-02\n007,1200,0\nNut,30,40.5\n",
    "changeovers": "from,007,Nut\n007,,15\nNut,forbidden,\n",
}
PLANT = {
    "periods": ["2027-01", "2027-02"],
    "products": [
        {"id": "007", "holding_cost": 0.5, "backorder_cost": 10, "demand": [1200, 0]},
        {"id": "Nut", "holding_cost": 1, "backorder_cost": 20, "demand": [30, 40.5]},
    ],
    "machines": [
        {
            "id": "Press",
            "capacity_minutes": 4800,
            "minutes_per_unit": {"007": 1.5, "Nut": 2},
            "changeover_minutes": {"007": {"Nut": 15}, "Nut": {"007": None}},
        }
    ],
}
UNIFORM_SHARE = {"distribution": "uniform", "low": [0.1, 0.2], "high": 0.5}


def files(**tables):
    return [(f"{name}.csv", text.encode()) for name, text in (TABLES | tables).items() if text]


def read(**tables):
    return load_document(files(**tables))


def faults_of(action, *arguments, **keywords):
    with pytest.raises(InvalidRequest) as raised:
        action(*arguments, **keywords)
    return {error.field: error.message for error in raised.value.errors}


def zipped(entries):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries:
            archive.writestr(name, content)
    return packed.getvalue()


def distribution(name):
    values = {"low": 0.5, "mode": [1, 1.1], "high": 3, "values": [1, 2.5] * 300, "std": [2, 1.234]}
    values["zero_share"] = 0.5
    parameters = [field for field in DISTRIBUTIONS[name].model_fields if field != "distribution"]
    return {"distribution": name} | {field: values.get(field, 1.25) for field in parameters}


def full_plant(a="A", b="B", machine="M", early="2027-W01", late="2027-W02", family="F"):
    """Every field but those of the scenarios, the distributions and the cleaned line."""
    costs = {"holding_cost": 0.1 + 0.2, "backorder_cost": 1e12, "overtime_cost": 1.234}
    product = costs | {
        "id": a,
        "demand": [5, 0],
        "regular_cost": 1e-7,
        "initial_inventory": 3,
        "initial_backorder": 4,
        "family": family,
        "firm_orders": [3, 0],
        "safety_stock": [1, 2],
        "safety_stock_cost": 5,
        "final_backorder_cost": 6,
        "final_inventory_value": 7,
        "blocked_periods": [late],
        "lot_multiple": 8,
        "fill_rate_target": 0.9,
        "receipts": [0, 11],
        "lead_time": 1,
        "good_share": 0.95,
        "shelf_life_periods": 0,
        "scrap_cost": 12,
    }
    line = {
        "id": machine,
        "capacity_minutes": [100, 100],
        "downtime_share": 0.1,
        "minutes_per_unit": {b: 1, a: 2},
        "initial_setup": a,
        "changeover_minutes": {a: {b: None, a: 0}},
        "changeover_cost": {b: {a: 3}},
        "family_changeover_minutes": {family: {family: 4}},
        "family_changeover_cost": {family: {family: None}},
        "default_changeover_minutes": 5,
        "default_changeover_cost": 6,
        "changeover_cost_per_hour": 7,
        "max_overtime_ratio": 0.2,
        "overtime_minutes": [0, 8],
        "min_utilization": 0.3,
        "unit_cost": {a: 9},
        "min_lot": {b: 10},
        "max_lot": {a: 0, b: 250.5},
        "max_lots_per_period": 2,
        "pinned_sequences": {early: [a, b]},
    }
    return {
        "name": a,
        "currency": "",
        "external_ref": "00042",
        "periods": [early, late],
        "products": [product, costs | {"id": b, "demand": 2, "good_share": [1, 0.9]}],
        "machines": [line],
        "warehouse_capacity": [50, 60],
        "options": {
            "time_limit_seconds": 5,
            "work_limit": 2.5,
            "solver_seed": 7,
            "relative_gap": 0,
            "method": "search",
            "commit_periods": 2,
            "outlook": False,
            "horizon_end": "continue",
        },
        "previous_plan": {
            "periods": ["Dec 2026", early],
            "schedule": {machine: [[a], [], [a, b]], "gone": [["old"]]},
            "expected_quantities": {a: [1, 2], "old": []},
        },
    }


def plant_with_shifts():
    """Its second line has a calendar, and is cleaned between periods."""
    calendar = {
        "shifts": [
            {"days": ["mon", "tue", "wed", "fri"], "start": "06:00", "end": "14:00"},
            {"days": ["sun", "mon"], "start": "22:00", "end": "05:30"},
        ],
        "closed": ["2027-01-12", "2026-12-31", "2027-01-01", "2027-01-02"],
        "holidays": "DE-BY",
        "extra_shifts": [{"start": "2027-01-09T18:00", "end": "2027-01-10T00:00"}],
        "maintenance": [{"start": "2027-01-11T08:00", "end": "2027-01-11T09:30"}],
    }
    cleaned = {
        "id": "Filler",
        "calendar": calendar,
        "downtime_share": [0, 0.1],
        "minutes_per_unit": {"B": 1},
        "keeps_setup": False,
        "start_minutes": {"B": 20},
        "start_cost": {"B": 30},
        "pinned_sequences": {"2027-W01": [], "2027-W02": ["B"]},
    }
    plant = full_plant() | {"time_zone": "Europe/Berlin", "starts_at": "2027-01-05T10:00"}
    plant["machines"].append(cleaned)
    return plant


def plant_with_bills(a="A", b="B", bought="Cap"):
    """`b` is both sold and used, and what is bought has no demand or backorder cost."""
    plant = full_plant(a, b)
    plant["products"][0]["components"] = {bought: 1 / 3, b: 2}
    plant["products"][1] |= {"components": {bought: 1.234}, "purchased": False}
    plant["products"].append({"id": bought, "holding_cost": 0, "purchased": True})
    return plant


def plants_with_every_field():
    yield plant_with_bills()
    yield plant_with_shifts()
    for share in ({"distribution": "empirical", "values": [0.5, 0.25]}, UNIFORM_SHARE):
        plant = full_plant()
        plant["products"][0]["good_share"] = plant["machines"][0]["downtime_share"] = share
        yield plant
    for name in DISTRIBUTIONS:
        plant = full_plant()
        plant["products"][0]["demand"] = plant["machines"][0]["time_factor"] = distribution(name)
        drawn = {"count": 7, "seed": 2**63 - 1, "sampling": "monte_carlo"}
        yield plant | {"scenarios": drawn | {"correlation": {"products": -0.25, "periods": 0.5}}}
    future = {"probability": 0.75, "demand": {"A": [1, 2]}, "time_factor": {"M": {"B": 1.1}}}
    future |= {"good_share": {"A": [0.9, 1]}, "downtime_share": {"M": 0.2}}
    yield full_plant() | {"scenarios": {"explicit": [future, {"probability": 0.25}]}}
    plant = full_plant()
    del plant["products"][0]["demand"]
    yield plant | {"scenarios": {"history": {"A": [3, 0, 4, 1.5] * 3}}}
