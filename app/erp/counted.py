"""Which of Lotwise's orders in the ERP a plan has not counted.

A plan is net of the orders that were confirmed when it was pulled. One that was confirmed later is
still among its lots, and must not be drafted again. So that push can tell the two apart, pull ends
the request's `name`, which a result repeats, with a mark such as ``[ERP 1042.3.1]``.
"""

import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise

from models.schema.limits import MAX_TEXT_LENGTH

PART_OF_REFERENCE = "/LW-"
_MARK = re.compile(r" ?\[ERP ([0-9]{1,18}(?:\.[0-9]{1,18})*)\]$")
_KEPT_OF_NAME = 60


@dataclass(frozen=True)
class Uncounted:
    """Ranges of the ERP's ids: from each edge to the next in turn, and from the last one on."""

    edges: tuple[int, ...]

    @classmethod
    def of(cls, is_draft: Mapping[int, bool]) -> "Uncounted":
        """The drafts, and all orders yet to be created."""
        edges: list[int] = []
        for erp_id, draft in [*sorted(is_draft.items()), (max(is_draft, default=0) + 1, True)]:
            if draft != bool(len(edges) % 2):
                edges.append(erp_id)
        return cls(tuple(edges))

    @classmethod
    def in_name(cls, name: str | None) -> "Uncounted | None":
        mark = _MARK.search(name or "")
        return cls(tuple(accumulate(map(int, mark[1].split("."))))) if mark else None

    def __contains__(self, erp_id: int) -> bool:
        return bisect_right(self.edges, erp_id) % 2 == 1

    def marked(self, name: str | None) -> str:
        """If there is no room for all ranges some are joined, which can only make push add less."""
        name, edges = _MARK.sub("", name or ""), list(self.edges)
        room = MAX_TEXT_LENGTH - len(name[:_KEPT_OF_NAME])
        while len(mark := _mark(edges)) > room:
            narrowest = min(range(1, len(edges), 2), key=lambda k: edges[k + 1] - edges[k])
            del edges[narrowest : narrowest + 2]
        return (name[: MAX_TEXT_LENGTH - len(mark)] + mark).lstrip()


def _mark(edges: list[int]) -> str:
    return f" [ERP {'.'.join(str(later - earlier) for earlier, later in pairwise([0, *edges]))}]"
