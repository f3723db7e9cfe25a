"""A small plant to store, and one night's figures for it."""

PLANT = {
    "name": "Works",
    "currency": "EUR",
    "products": [
        {"id": "007", "holding_cost": 1, "backorder_cost": 50},
        {"id": "Nut", "holding_cost": 1, "backorder_cost": 50},
    ],
    "machines": [
        {
            "id": "Press",
            "capacity_minutes": 700,
            "minutes_per_unit": {"007": 1, "Nut": 2},
            "changeover_minutes": {"007": {"Nut": 100}, "Nut": {"007": 100}},
        }
    ],
    "options": {"time_limit_seconds": 20},
}
TONIGHT = {
    "periods": ["2027-W01", "2027-W02"],
    "products": {
        "007": {"initial_inventory": 50, "demand": [150, 0], "firm_orders": [250, 0]},
        "Nut": {"firm_orders": [125, 40]},
    },
    "machines": {"Press": {"initial_setup": "007"}},
}
