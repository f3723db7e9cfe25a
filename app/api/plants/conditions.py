"""ETags and conditional requests, after RFC 9110. A revision never changes, so it is the tag."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Header, Request

from app.http.problems import PreconditionFailed


def etag(revision: int) -> str:
    return f'"{revision}"'


def outdated(revision: int) -> PreconditionFailed:
    return PreconditionFailed(
        f"The plant's ETag is {etag(revision)}, with the quotes, which fails the request's "
        "condition. Get the plant again, and make the change to that."
    )


@dataclass(frozen=True)
class Conditions:
    match: frozenset[str] | None
    none_match: frozenset[str]

    def matches(self, revision: int) -> bool:
        return self.match is None or bool(self.match & {"*", etag(revision)})

    def is_known(self, revision: int) -> bool:
        """Only If-None-Match accepts weak tags, which a compressing proxy makes of ours."""
        return bool(self.none_match & {"*", etag(revision), f"W/{etag(revision)}"})

    def check_change(self, revision: int) -> None:
        if not self.matches(revision) or self.is_known(revision):
            raise outdated(revision)


async def _conditions(
    request: Request,
    if_match: Annotated[
        str | None,
        Header(alias="If-Match", description="Answer 412 unless the plant has this `ETag`."),
    ] = None,
    if_none_match: Annotated[
        str | None,
        Header(
            alias="If-None-Match",
            description="If the plant has this `ETag`, answer a read with 304, a change with 412.",
        ),
    ] = None,
) -> Conditions:
    def tags(header: str) -> frozenset[str]:
        # A list may be spread over several lines, of which the parameters hold only the first.
        return frozenset(map(str.strip, ",".join(request.headers.getlist(header)).split(",")))

    return Conditions(None if if_match is None else tags("If-Match"), tags("If-None-Match"))


Conditional = Annotated[Conditions, Depends(_conditions)]
