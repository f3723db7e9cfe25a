"""Builds the next request from a finished plan and what has happened since."""

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from models.plant.build import build_plant
from models.plant.dates import following_labels
from models.plant.reading import read_schedule
from models.schema import FieldError, InvalidRequest, Request, Result, parse_request
from models.schema.consistency import unknown
from models.schema.document import Node
from models.schema.parsing import refuse, type_errors
from models.schema.replanning import Update

_STOCK_FIELDS = ("initial_inventory", "initial_backorder")
_NOT_SERIES = ("values", "blocked_periods", "pinned_sequences")


def next_request(request: Request, result: Result, data: object) -> Request:
    """Raises InvalidRequest, naming the faulty fields of the update in `data`."""
    try:
        update = Update.model_validate(data)
    except ValidationError as error:
        raise InvalidRequest(list(type_errors(error, Update))) from None
    added = update.new_periods
    if added is None:
        added = following_labels(request.periods, update.advance)
    periods = [*request.periods[update.advance :], *added]
    refuse(_errors(request, update, periods))

    old = request.model_dump(mode="json", exclude_unset=True)
    horizon = _Horizon(update.advance, len(added), periods)
    new = {
        "name": update.name or request.name,
        "currency": request.currency,
        "external_ref": update.external_ref,
        "periods": periods,
        "products": [_product(fields, update, horizon) for fields in old["products"]],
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
        raise InvalidRequest([_in_update(error, request) for error in invalid.errors]) from None


def read_result(request: Request, data: object) -> Result:
    """A result as it was written to a file, which must be for this request."""
    try:
        result = Result.model_validate(data)
    except ValidationError as error:
        raise InvalidRequest(list(type_errors(error, Result))) from None
    if result.periods != request.periods:
        raise InvalidRequest.at("periods", "differ from the request's")
    read_schedule(build_plant(request), result.schedule)
    return result


def _ids(request: Request) -> dict[str, list[str]]:
    return {
        "products": [product.id for product in request.products],
        "machines": [machine.id for machine in request.machines],
    }


def _errors(request: Request, update: Update, periods: list[str]) -> Iterator[FieldError]:
    root, left = Node(update.model_dump()), len(request.periods) - update.advance
    if left < 0 or not periods:
        yield root["advance"].error(f"leaves nothing of the plan's {len(request.periods)} periods")
    elif update.freeze_periods > left:
        yield root["freeze_periods"].error(f"only {left} of the planned periods are left")
    for group, ids in _ids(request).items():
        for name, node in root[group].entries():
            yield from unknown(node, name, ids, f"a {group[:-1]}")
            if "id" in node.mapping:
                yield node["id"].error("cannot be changed")
    for product in request.products if update.advance else []:
        fields = root["products"][product.id]
        if not any(field in fields.mapping for field in _STOCK_FIELDS):
            yield fields["initial_inventory"].error("is required: give the actual stock or backlog")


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


def _product(old: dict[str, Any], update: Update, horizon: _Horizon) -> dict[str, Any]:
    fields, given = horizon.moved(old), update.products.get(old["id"], {})
    fields["blocked_periods"] = [p for p in old.get("blocked_periods", []) if p in horizon.periods]
    if any(field in given for field in _STOCK_FIELDS):
        fields |= dict.fromkeys(_STOCK_FIELDS, 0)
    return dict(fields | given)


def _machine(
    old: dict[str, Any], update: Update, horizon: _Horizon, result: Result
) -> dict[str, Any]:
    fields, planned = horizon.moved(old), result.schedule[old["id"]]
    if update.advance:
        fields["initial_setup"] = planned[update.advance - 1][-1]
    pins = old.get("pinned_sequences", {})
    fields["pinned_sequences"] = {p: pins[p] for p in pins if p in horizon.periods}
    fields |= update.machines.get(old["id"], {})
    frozen = planned[update.advance : update.advance + update.freeze_periods]
    setup = fields.get("initial_setup")
    if frozen and isinstance(setup, str) and setup != frozen[0][0]:
        # The machine is not where the plan left it, so the frozen lots follow its actual setup.
        frozen[0] = [setup, *(name for name in frozen[0] if name != setup)]
        for k in range(1, len(frozen)):
            frozen[k] = list(dict.fromkeys([frozen[k - 1][-1], *frozen[k]]))
    if isinstance(fields["pinned_sequences"], dict):
        fields["pinned_sequences"] = (
            dict(zip(horizon.periods, frozen, strict=False)) | fields["pinned_sequences"]
        )
    return dict(fields)


def _scenarios(old: dict[str, Any], update: Update, horizon: _Horizon) -> dict[str, Any]:
    if update.scenarios is not None:
        return update.scenarios
    if history := old.get("history"):
        # A new forecast replaces the product's history, which would otherwise override it.
        renewed = {
            name for name, fields in update.products.items() if fields.get("demand") is not None
        }
        return old | {"history": {name: history[name] for name in history if name not in renewed}}
    if not old.get("explicit"):
        return old
    explicit = [horizon.moved(scenario) for scenario in old["explicit"]]
    for scenario in explicit:
        for name, fields in update.products.items():
            if "demand" in fields:
                scenario.get("demand", {}).pop(name, None)
    return {"explicit": explicit}


def _quantities(result: Result) -> dict[str, list[float]]:
    quantities: dict[str, list[float]] = {}
    for row in result.stock:
        quantities.setdefault(row.product, []).append(row.production.mean)
    return quantities


def _in_update(error: FieldError, request: Request) -> FieldError:
    """The request lists products and machines by place, and the update by id."""
    field = error.field
    for group, ids in _ids(request).items():
        for place, name in enumerate(ids):
            if field.startswith(prefix := f"{group}[{place}]"):
                field = f"{group}.{name}{field.removeprefix(prefix)}"
    return FieldError(
        field="new_periods" if field.startswith("periods") else field, message=error.message
    )
