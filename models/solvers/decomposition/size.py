"""Whether a plant has few enough sequences to list them all."""

from math import comb, perm

from models.plant.plant import Plant


def estimated_arcs(plant: Plant) -> int:
    total = 0
    for machine in range(len(plant.machines)):
        size, lengths = len(plant.routes(machine)), range(1, plant.numbers.max_lots[machine] + 1)
        if more_minutes_may_help(plant, machine):
            total += sum(perm(size, length) for length in lengths)
        else:
            total += sum(comb(size, length) * max(1, length * (length - 1)) for length in lengths)
    return total * plant.period_count


def more_minutes_may_help(plant: Plant, machine: int) -> bool:
    """A long changeover counts towards minimum utilisation."""
    return bool(plant.numbers.min_utilization[machine] > 0)
