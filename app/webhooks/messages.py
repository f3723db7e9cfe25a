"""What the outbox hands to the sender, and what it gets back."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Message:
    id: str
    payload: str
    # A URL may hold a token too, so both stay out of logs and tracebacks.
    url: str = field(repr=False)
    secret: str = field(repr=False)


@dataclass(frozen=True)
class Outcome:
    """The receiver's status and the start of its answer, or why there is none."""

    status_code: int | None = None
    response: str | None = None
    error: str | None = None

    @property
    def accepted(self) -> bool:
        return self.status_code is not None and 200 <= self.status_code < 300
