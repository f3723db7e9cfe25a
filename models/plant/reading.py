"""Reads a schedule that a user supplies."""

from collections.abc import Iterator

from models.plant.plant import Plant
from models.plant.rules import schedule_faults
from models.plant.schedule import Sequences
from models.schema import FieldError
from models.schema.consistency import unknown
from models.schema.document import Node
from models.schema.parsing import refuse


def read_schedule(plant: Plant, schedule: object, field: str = "schedule") -> Sequences:
    """Raises InvalidRequest, naming every faulty sequence under `field`."""
    root = Node(schedule, (field,))
    routes = [plant.route_of(machine) for machine in range(plant.line_count)]
    refuse(_shape_errors(plant, root, routes))
    sequences = tuple(
        tuple(tuple(route_of[name] for name in sequence) for sequence in root[machine].value)
        for machine, route_of in zip(plant.machines, routes, strict=False)
    )
    bought = plant.arrays.first_route[plant.line_count :].tolist()
    sequences += tuple(((route,),) * plant.period_count for route in bought)
    refuse(
        Node(None, (field, plant.machines[machine], period)).error(
            f"period '{plant.periods[period]}': {fault}"
        )
        for machine, period, fault in schedule_faults(plant, sequences)
    )
    return sequences


def _shape_errors(plant: Plant, root: Node, routes: list[dict[str, int]]) -> Iterator[FieldError]:
    if not isinstance(root.value, dict):
        yield root.error("must be an object with a list of sequences for each machine")
        return
    for name, node in root.entries():
        yield from unknown(node, name, plant.machines[: plant.line_count], "a machine")
    for machine, route_of, is_clean in zip(
        plant.machines, routes, plant.arrays.starts_clean, strict=False
    ):
        if root[machine].length != plant.period_count:
            yield root[machine].error(f"must list {plant.period_count} sequences, one a period")
            continue
        for sequence in root[machine].elements():
            if is_clean and not isinstance(sequence.value, list):
                yield sequence.error("must be a list of products, which may be empty")
            elif not (is_clean or sequence.length):
                yield sequence.error("must list products, starting with the one carried in")
            for product in sequence.elements():
                if product.text is None:
                    yield product.error("must be text, in quotes")
                yield from unknown(product, product.text, route_of, "a product of this machine")
