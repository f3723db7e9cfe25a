"""Proposes demand from the sales in an ERP."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, timedelta

from app.erp.connector import Connector
from app.erp.horizon import spans_of
from models.history.horizon import unit_for
from models.history.periods import number_of, start_of
from models.history.proposal import propose
from models.history.schema import Proposal
from models.history.series import Past, Record
from models.schema import InvalidRequest


def propose_from_sales(
    erp: Connector, codes: Collection[str], labels: Sequence[str], days: int, today: date
) -> Proposal:
    """From the whole periods within `days` days before the plan, or before today if earlier."""
    spans = spans_of(labels)
    unit = unit_for(spans)
    end = number_of(min(today, spans[0][0]), unit)
    first = number_of(start_of(end, unit) - timedelta(days=days + 1), unit) + 1
    totals: dict[tuple[str, int], float] = defaultdict(float)
    for sale in erp.sales_history(codes, start_of(first, unit)):
        if first <= (number := number_of(sale.day, unit)) < end:
            totals[sale.code, number] += sale.quantity
    if not totals:
        raise InvalidRequest.at(
            "products", f"none was sold in a whole {unit} of the last {days:,} days"
        )
    # Unlike a file, the ERP is up to date: last periods with no sale had no demand.
    some_code, _ = next(iter(totals))
    totals.setdefault((some_code, end - 1), 0.0)
    records = [Record(code, start_of(n, unit), total) for (code, n), total in totals.items()]
    return propose(Past(records, totals_of=unit), period=unit, periods=labels)
