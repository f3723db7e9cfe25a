"""Sets of moments, as sorted intervals that include their start and not their end."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import itemgetter

Interval = tuple[int, int]  # seconds since 1970 in UTC


def union(intervals: Iterable[Interval]) -> list[Interval]:
    merged: list[Interval] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        elif start < end:
            merged.append((start, end))
    return merged


def within(intervals: list[Interval], start: int, end: int) -> list[Interval]:
    if start >= end:
        return []
    first = bisect_right(intervals, start, key=itemgetter(1))
    after = bisect_left(intervals, end, key=itemgetter(0))
    return [(max(a, start), min(b, end)) for a, b in intervals[first:after]]


def gaps(intervals: list[Interval], start: int, end: int) -> list[Interval]:
    """What the intervals leave of the time from `start` to `end`."""
    edges = [start, *(edge for interval in within(intervals, start, end) for edge in interval), end]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def seconds(intervals: Iterable[Interval]) -> int:
    return sum(end - start for start, end in intervals)


def first_seconds(intervals: Iterable[Interval], count: int) -> list[Interval]:
    taken = []
    for start, end in intervals:
        if count <= 0:
            break
        taken.append((start, min(end, start + count)))
        count -= end - start
    return taken
