"""What a new plan changes against the one before."""

from collections.abc import Iterator

from models.schema.request import PreviousPlan
from models.schema.result import Changes, QuantityChange, Schedule, SequenceChange, Stock

_NOTABLE_SHARE = 0.01


def plan_changes(
    previous: PreviousPlan, periods: list[str], schedule: Schedule, stock: list[Stock]
) -> Changes:
    """Over the periods that both plans have."""
    return Changes(
        sequences=list(_sequence_changes(previous, periods, schedule)),
        quantities=list(_quantity_changes(previous, stock)),
    )


def _sequence_changes(
    previous: PreviousPlan, periods: list[str], schedule: Schedule
) -> Iterator[SequenceChange]:
    for machine, sequences in schedule.items():
        earlier = dict(zip(previous.periods, previous.schedule.get(machine, []), strict=False))
        for period, after in zip(periods, sequences, strict=True):
            if (before := earlier.get(period, after)) != after:
                yield SequenceChange(machine=machine, period=period, before=before, after=after)


def _quantity_changes(previous: PreviousPlan, stock: list[Stock]) -> Iterator[QuantityChange]:
    earlier = {
        (product, period): quantity
        for product, quantities in previous.expected_quantities.items()
        for period, quantity in zip(previous.periods, quantities, strict=False)
    }
    for row in stock:
        after = row.production.mean
        before = earlier.get((row.product, row.period), after)
        if abs(after - before) > _NOTABLE_SHARE * max(before, after):
            yield QuantityChange(product=row.product, period=row.period, before=before, after=after)
