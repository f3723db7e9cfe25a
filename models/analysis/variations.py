"""A plant with one input changed, and the same random numbers."""

from typing import Any

import numpy as np

from models.arrays import Floats
from models.plant.firm_orders import firm_orders
from models.plant.plant import Plant
from models.plant.quantiles import quantiles
from models.plant.scenarios import MIN_TIME_FACTOR, ScenarioSet, is_drawn, mean_scenario
from models.plant.shares import own_mean, varies
from models.plant.working_time import overtime_minutes, regular_minutes
from models.schema import Machine, Request
from models.schema.fields import Input

_AROUND = [-0.2, -0.1, 0.1, 0.2]
_WIDE = [-0.5, -0.25, 0.25, 0.5]
USUAL_VALUES: dict[str, list[Any]] = {
    "time_factor_shape": ["truncated_normal", "uniform", "triangular"],
    "time_factor_mean": [-0.1, -0.05, 0.05, 0.1],
    "time_factor_spread": [-0.5, 0.5, 1.0],
    "downtime": _WIDE,
    "demand": _AROUND,
    "capacity": _AROUND,
    "holding_cost": _WIDE,
    "backorder_cost": _WIDE,
    "regular_cost": _AROUND,
    "overtime_cost": _AROUND,
    "changeover_cost": _WIDE,
    "bad_share": _WIDE,
}
_MACHINE_FIELDS = {
    "capacity": ["capacity_minutes"],
    "regular_cost": ["unit_cost"],
    "changeover_cost": [
        "changeover_cost",
        "family_changeover_cost",
        "default_changeover_cost",
        "changeover_cost_per_hour",
        "start_cost",
    ],
}
_PRODUCT_FIELDS = ("holding_cost", "backorder_cost", "regular_cost", "overtime_cost")
_SHARES = {"downtime": ("machines", "downtime_share"), "bad_share": ("products", "good_share")}
_BOUNDED = ("truncated_normal", "uniform", "triangular")
_NORMAL_975 = 1.959964


def applies(request: Request, parameter: str) -> bool:
    """Whether the plant has anything for this parameter to change."""
    drawn = is_drawn(request) and any(machine.time_factor for machine in request.machines)
    if parameter == "time_factor_shape":
        return drawn
    if parameter == "time_factor_spread":
        return drawn or any(scenario.time_factor for scenario in request.scenarios.explicit or [])
    if parameter in ("time_factor_mean", "demand") or _drawn_shares(request, parameter):
        return True
    return varied_request(request, parameter, 0.5) != request.model_dump(exclude_unset=True)


def _drawn_shares(request: Request, parameter: str) -> list[int]:
    """The machines or products whose share, of this parameter, differs between draws."""
    if parameter not in _SHARES or not is_drawn(request):
        return []
    group, field = _SHARES[parameter]
    shares = (getattr(item, field) for item in getattr(request, group))
    return [number for number, share in enumerate(shares) if varies(share, len(request.periods))]


def varied_request(request: Request, parameter: str, value: Any) -> dict[str, Any]:
    """Changes what is certain, and the shape of distributions. It must be validated again."""
    data = request.model_dump(exclude_unset=True)
    if parameter == "time_factor_shape":
        for machine, fields in zip(request.machines, data["machines"], strict=True):
            if machine.time_factor is not None:
                fields["time_factor"] = _reshaped(machine, value, len(request.periods))
        return data
    if parameter in ("downtime", "bad_share"):
        _scale_losses(request, data, parameter, 1 + value)
    if parameter == "capacity":
        _capacity_as_minutes(request, data)
    for items, names in (
        (data["machines"], _MACHINE_FIELDS.get(parameter, [])),
        (data["products"], [parameter] * (parameter in _PRODUCT_FIELDS)),
    ):
        for item in items:
            item.update({name: _scaled(item[name], 1 + value) for name in names if name in item})
    return data


def _capacity_as_minutes(request: Request, data: dict[str, Any]) -> None:
    """In place of calendars and a late start, which cannot be scaled."""
    if request.starts_at is None and not any(machine.calendar for machine in request.machines):
        return
    data.pop("starts_at", None)
    minutes = zip(regular_minutes(request), overtime_minutes(request), strict=True)
    for fields, (regular, overtime) in zip(data["machines"], minutes, strict=True):
        fields |= {"calendar": None, "capacity_minutes": regular.tolist()}
        if np.isfinite(overtime).all() and overtime.any():
            fields["overtime_minutes"] = overtime.tolist()
        elif not overtime.any():
            fields |= {"overtime_minutes": None, "max_overtime_ratio": 0}


def _scale_losses(request: Request, data: dict[str, Any], parameter: str, factor: float) -> None:
    """Of certain shares and those of explicit scenarios. Drawn ones are scaled once drawn."""
    (group, field), drawn = _SHARES[parameter], _drawn_shares(request, parameter)

    def scaled(share: Any) -> Any:
        if parameter == "downtime":
            return np.multiply(share, factor).tolist()
        return np.maximum(1 - factor * (1 - np.array(share)), 0).tolist()

    for number, (owner, item) in enumerate(zip(getattr(request, group), data[group], strict=True)):
        if field in item and number not in drawn:
            share = getattr(owner, field)
            is_series = not isinstance(share, Input)
            item[field] = scaled(share if is_series else own_mean(share, len(request.periods)))
    for scenario in data.get("scenarios", {}).get("explicit") or []:
        for name, share in scenario.get(field, {}).items():
            scenario[field][name] = np.minimum(scaled(share), 1).tolist()


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, dict):
        return {key: _scaled(entry, factor) for key, entry in value.items()}
    if isinstance(value, list):
        return [entry * factor for entry in value]
    return None if value is None else value * factor


def _reshaped(machine: Machine, shape: str, periods: int) -> dict[str, Any]:
    """A symmetric distribution over the same range: its bounds, or else its central 95 %."""
    given = machine.time_factor
    assert given is not None
    if given.distribution == shape:
        return given.model_dump()
    tail = 1e-12 if given.distribution in _BOUNDED else 0.025
    low, high = quantiles(given, np.full((2, periods), [[tail], [1 - tail]])).round(5)
    centre = ((low + high) / 2).tolist()
    more = {
        "uniform": {},
        "triangular": {"mode": centre},
        "truncated_normal": {"mean": centre, "std": ((high - low) / 2 / _NORMAL_975).tolist()},
    }
    return {"distribution": shape, "low": low.tolist(), "high": high.tolist(), **more[shape]}


def request_to_draw_from(request: Request, parameter: str) -> Request:
    """A change in demand is one in the forecast, which is therefore drawn without firm orders."""
    if parameter != "demand":
        return request
    products = [product.model_copy(update={"firm_orders": None}) for product in request.products]
    return request.model_copy(update={"products": products})


def _with_loss(left: Floats, whole: Floats, rows: list[int], factor: float) -> Floats:
    """[S, K, T] what is left of `whole` [K, T], once the loss in some rows is scaled."""
    left = left.copy()
    left[:, rows] = np.maximum(whole[rows] - factor * (whole[rows] - left[:, rows]), 0)
    return left


def varied_scenarios(
    request: Request, plant: Plant, scenarios: ScenarioSet, parameter: str, value: Any
) -> ScenarioSet:
    """Changes the draws themselves, which works for explicit scenarios too."""
    if parameter == "demand":
        forecast = scenarios.demand * (1 + value)
        return scenarios._replace(demand=np.maximum(forecast, firm_orders(request)))
    if (drawn := _drawn_shares(request, parameter)) and parameter == "downtime":
        capacity = _with_loss(scenarios.capacity, regular_minutes(request), drawn, 1 + value)
        return scenarios._replace(capacity=capacity)
    if drawn:
        whole = np.ones_like(plant.arrays.good_share)
        return scenarios._replace(
            good_share=_with_loss(scenarios.good_share, whole, drawn, 1 + value)
        )
    if parameter not in ("time_factor_mean", "time_factor_spread"):
        return scenarios
    mean, minutes = mean_scenario(request, plant).minutes_per_unit, scenarios.minutes_per_unit
    shift = mean if parameter == "time_factor_mean" else minutes - mean
    fastest = MIN_TIME_FACTOR * plant.arrays.minutes_per_unit[:, None]
    return scenarios._replace(minutes_per_unit=np.maximum(minutes + value * shift, fastest))
