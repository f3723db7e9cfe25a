def small_plant(periods=("2099-01", "2099-02", "2099-03"), codes=("A", "007")) -> dict:
    return {
        "periods": list(periods),
        "products": [
            {"id": code, "demand": 10, "holding_cost": 1, "backorder_cost": 20} for code in codes
        ],
        "machines": [
            {"id": "line", "capacity_minutes": 1000, "minutes_per_unit": dict.fromkeys(codes, 1)}
        ],
    }
