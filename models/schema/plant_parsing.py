"""Validates a plant that is to be stored, and makes a whole request of one and a job's figures."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from models.schema import overrides
from models.schema.consistency import Consistency, Errors
from models.schema.document import Node
from models.schema.errors import FieldError, InvalidRequest
from models.schema.overrides import Fields
from models.schema.parsing import parse_as, parse_request, refuse
from models.schema.plants import PlantDefinition, PlantJob
from models.schema.request import Request


class _PlantConsistency(Consistency):
    """The rules that hold whatever the horizon and the demand will be."""

    def __init__(self, plant: Node) -> None:
        super().__init__(plant)
        lengths = Counter(_series_lengths(plant))
        self.period_count = max(lengths, key=lengths.__getitem__, default=1)

    def _missing_demand(self, product: Node) -> Errors:
        yield from ()


def _series_lengths(node: Node) -> Iterator[int]:
    for key, child in node.entries():
        if key in ("values", "history"):
            continue
        if child.length and Node(child.value[0]).number is not None:
            yield child.length
        else:
            for part in (child, *child.elements()):
                yield from _series_lengths(part)


def parse_plant(data: object) -> PlantDefinition:
    """Validates decoded JSON. Raises InvalidRequest with every faulty field."""
    return parse_as(PlantDefinition, _PlantConsistency, data)


def names_a_plant(data: object) -> bool:
    return "plant_id" in Node(data).mapping


def plant_request(plant: Fields, job: PlantJob) -> Request:
    """Raises InvalidRequest, naming each faulty field as the job sends it, or would."""
    sent = job.model_dump(exclude_none=True)
    periods = set(job.periods)
    replaced = ("name", "external_ref", "periods", "time_zone", "starts_at", "warehouse_capacity")
    merged = plant | {name: sent[name] for name in replaced if name in sent}
    merged["products"] = [
        overrides.merged_product(known, job.products.get(known["id"], {}), periods)
        for known in plant["products"]
    ]
    merged["machines"] = [
        overrides.merged_machine(known, job.machines.get(known["id"], {}), periods)
        for known in plant["machines"]
    ]
    merged["scenarios"] = overrides.merged_scenarios(
        plant.get("scenarios", {}), job.scenarios, job.products, job.machines
    )
    merged["options"] = plant.get("options", {}) | job.options
    id_errors = overrides.id_errors(plant, Node(sent))
    try:
        request = parse_request(merged)
    except InvalidRequest as invalid:
        as_sent = (
            FieldError(field=overrides.field_by_id(error.field, plant), message=error.message)
            for error in invalid.errors
        )
        refuse(chain(id_errors, as_sent))
        raise
    refuse(id_errors)
    return request
