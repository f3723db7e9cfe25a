"""Builds the next request from a finished plan and what has happened since."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from models.plant.build import build_plant
from models.plant.dates import following_labels
from models.plant.in_transit import in_transit
from models.plant.reading import read_schedule
from models.plant.series import series
from models.schema import FieldError, InvalidRequest, Request, Result, overrides, parse_request
from models.schema.document import Node
from models.schema.parsing import parse_fields, refuse
from models.schema.replanning import Update

_NOT_SERIES = ("values", "blocked_periods", "pinned_sequences", "calendar")


def next_request(request: Request, result: Result, data: object) -> Request:
    """Raises InvalidRequest, naming the faulty fields of the update in `data`."""
    update = parse_fields(Update, data)
    old = request.model_dump(mode="json", exclude_unset=True)
    time_zone = update.time_zone or old.get("time_zone")
    added = update.new_periods
    if added is None:
        machines = [
            overrides.merged_machine(fields, update.machines.get(fields["id"], {}), ())
            for fields in old["machines"]
        ]
        added = following_labels(request.periods, update.advance, machines, time_zone)
    periods = [*request.periods[update.advance :], *added]
    arriving = in_transit(request, result, update.advance)
    refuse(chain(_errors(request, old, update, periods), _lost(arriving, update, periods)))

    horizon = _Horizon(update.advance, len(added), periods)
    new = {
        "name": update.name or request.name,
        "currency": request.currency,
        "external_ref": update.external_ref,
        "periods": periods,
        "time_zone": time_zone,
        "starts_at": _starts_at(request, update),
        "products": [
            _product(fields, update, horizon, arriving.get(fields["id"], {}))
            for fields in old["products"]
        ],
        "machines": [_machine(fields, update, horizon, result) for fields in old["machines"]],
        "warehouse_capacity": horizon.moved(old.get("warehouse_capacity")),
        "scenarios": _scenarios(old.get("scenarios", {}), update, horizon),
        "options": old.get("options", {}) | update.options,
        "previous_plan": {
            "periods": result.periods,
            "schedule": result.schedule,
            "expected_quantities": _quantities(result),
        },
    }
    try:
        return parse_request({key: value for key, value in new.items() if value is not None})
    except InvalidRequest as invalid:
        raise InvalidRequest([_in_update(error, old) for error in invalid.errors]) from None


def read_result(request: Request, data: object) -> Result:
    """A result as it was written to a file, which must be for this request."""
    result = parse_fields(Result, data)
    if result.periods != request.periods:
        raise InvalidRequest.at("periods", "differ from the request's")
    read_schedule(build_plant(request), result.schedule)
    return result


def _errors(
    request: Request, old: dict[str, Any], update: Update, periods: list[str]
) -> Iterator[FieldError]:
    root, left = Node(update.model_dump()), len(request.periods) - update.advance
    if left < 0 or not periods:
        yield root["advance"].error(f"leaves nothing of the plan's {len(request.periods)} periods")
    elif update.freeze_periods > left:
        yield root["freeze_periods"].error(f"only {left} of the planned periods are left")
    yield from overrides.id_errors(old, root)
    for product in request.products if update.advance else []:
        fields = root["products"][product.id]
        if not any(field in fields.mapping for field in overrides.STOCK_FIELDS):
            yield fields["initial_inventory"].error("is required: give the actual stock or backlog")


def _lost(
    arriving: dict[str, dict[int, float]], update: Update, periods: list[str]
) -> Iterator[FieldError]:
    """A request has no place for what arrives after its horizon, so later plans would miss it."""
    for name, units in arriving.items():
        given = Node(update.products, ("products",))[name]["receipts"]
        if periods and (late := [t for t in units if t >= len(periods)]) and not given.given:
            yield given.error(
                f"is required: {sum(units[t] for t in late):,.6g} units on their way arrive after "
                f"the new horizon. Make it {max(late) + 1:,} periods long with `new_periods`, or "
                "give the receipts without them"
            )


def _starts_at(request: Request, update: Update) -> str | None:
    is_outdated = update.advance or "starts_at" in update.model_fields_set
    return update.starts_at if is_outdated else request.starts_at


class _Horizon:
    def __init__(self, advance: int, added: int, periods: list[str]) -> None:
        self.advance, self.added, self.periods = advance, added, periods

    def moved(self, value: Any) -> Any:
        """Moves every series within a value."""
        if isinstance(value, dict):
            return {
                key: entry
                if key in _NOT_SERIES and self._is_own_field(value)
                else self.moved(entry)
                for key, entry in value.items()
            }
        if isinstance(value, list):
            return value[self.advance :] + value[-1:] * self.added
        return value

    @staticmethod
    def _is_own_field(owner: dict[str, Any]) -> bool:
        """Whether the keys are field names, and not ids that happen to look like them."""
        return isinstance(owner.get("id"), str) or isinstance(owner.get("distribution"), str)


def _product(
    old: dict[str, Any], update: Update, horizon: _Horizon, arriving: dict[int, float]
) -> dict[str, Any]:
    fields = horizon.moved(old)
    # A forecast carries on into the added periods, but nobody has ordered for them yet.
    for name in ("firm_orders", "receipts"):
        if isinstance(ordered := old.get(name), list):
            fields[name] = ordered[horizon.advance :] + [0] * horizon.added
    if arriving:
        receipts = series(fields.get("receipts", 0), len(horizon.periods)).tolist()
        fields["receipts"] = [round(r + arriving.get(t, 0), 9) for t, r in enumerate(receipts)]
    return overrides.merged_product(fields, update.products.get(old["id"], {}), horizon.periods)


def _machine(
    old: dict[str, Any], update: Update, horizon: _Horizon, result: Result
) -> dict[str, Any]:
    fields, planned = horizon.moved(old), result.schedule[old["id"]]
    if not old.get("keeps_setup", True):
        fields.pop("initial_setup", None)
    elif update.advance:
        fields["initial_setup"] = planned[update.advance - 1][-1]
    fields.setdefault("pinned_sequences", {})
    fields = overrides.merged_machine(fields, update.machines.get(old["id"], {}), horizon.periods)
    frozen = planned[update.advance : update.advance + update.freeze_periods]
    pins = dict(zip(horizon.periods, frozen, strict=False))
    if fields.get("keeps_setup", True):
        pins = _linked(pins, Node(fields)["initial_setup"].text)
    if isinstance(fields["pinned_sequences"], dict):
        fields["pinned_sequences"] = pins | fields["pinned_sequences"]
    return fields


def _linked(pins: dict[str, list[str]], setup: str | None) -> dict[str, list[str]]:
    """Where the machine is not as the plan left it, the frozen lots follow its actual setup."""
    linked = {}
    for period, planned in pins.items():
        if sequence := list(dict.fromkeys([setup, *planned])) if setup else planned:
            linked[period], setup = sequence, sequence[-1]
    return linked


def _scenarios(old: dict[str, Any], update: Update, horizon: _Horizon) -> dict[str, Any]:
    if explicit := old.get("explicit"):
        old = {"explicit": [horizon.moved(scenario) for scenario in explicit]}
    return overrides.merged_scenarios(old, update.scenarios, update.products, update.machines)


def _quantities(result: Result) -> dict[str, list[float]]:
    quantities: dict[str, list[float]] = {}
    for row in result.stock:
        quantities.setdefault(row.product, []).append(row.production.mean)
    return quantities


def _in_update(error: FieldError, old: dict[str, Any]) -> FieldError:
    field = overrides.field_by_id(error.field, old)
    return FieldError(
        field="new_periods" if field.startswith("periods") else field, message=error.message
    )
