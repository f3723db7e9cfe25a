"""Whether a plant has few enough sequences to list them all."""

from math import comb, log2, perm

from models.plant.fast_paths import QUICKEST_SEQUENCES
from models.plant.plant import Plant


def more_minutes_may_help(plant: Plant, machine: int) -> bool:
    """A long changeover counts towards this machine's minimum utilisation, for one."""
    own = plant.arrays._replace(min_utilization=plant.arrays.min_utilization[[machine]])
    return not QUICKEST_SEQUENCES.suits(plant._replace(arrays=own))


def _sequence_count(plant: Plant, machine: int) -> int:
    size, lengths = len(plant.routes(machine)), range(1, plant.arrays.longest_sequence[machine] + 1)
    if more_minutes_may_help(plant, machine):
        return sum(perm(size, length) for length in lengths)
    if plant.arrays.starts_clean[machine]:
        return 1 + sum(comb(size, length) * length for length in lengths)
    return sum(comb(size, length) * max(1, length * (length - 1)) for length in lengths)


def estimated_arcs(plant: Plant) -> int:
    return plant.period_count * sum(_sequence_count(plant, m) for m in range(len(plant.machines)))


def schedule_bits(plant: Plant) -> float:
    """The logarithm, to base 2, of the number of schedules."""
    return plant.period_count * sum(
        log2(_sequence_count(plant, m)) - log2(len(plant.routes(m)))
        for m in range(len(plant.machines))
    )
