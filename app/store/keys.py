"""API keys. A revoked key's row stays, so that revoking the last one cannot open the service."""

import hashlib
import secrets

from sqlalchemy import select, update
from sqlalchemy.exc import IntegrityError

from app.store.database import Database, current_time
from app.store.tables import KeyRow

# How long an API process may go on using what it has read of the keys.
KEY_CACHE_SECONDS = 0.5

_MARK = "lotwise_"
_RANDOM_BYTES = 32
_PREFIX_LENGTH = len(_MARK) + 4


class KeyNameTaken(Exception):
    """A key that is not revoked has this name."""


def key_digest(key: str) -> str:
    # 256 random bits cannot be guessed, so a salt or a slow hash would only slow every poll.
    return hashlib.sha256(key.encode()).hexdigest()


class KeyStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str, *, read_only: bool = False) -> str:
        """Return the new key, which cannot be read again."""
        key = _MARK + secrets.token_hex(_RANDOM_BYTES)
        try:
            with self._database.transaction() as session:
                row = KeyRow(
                    digest=key_digest(key),
                    name=name,
                    prefix=key[:_PREFIX_LENGTH],
                    read_only=read_only,
                    created_at=current_time(session),
                )
                session.add(row)
        except IntegrityError:
            raise KeyNameTaken from None
        return key

    def all(self) -> list[KeyRow]:
        """Every key that has existed, oldest first."""
        with self._database.transaction() as session:
            return list(session.scalars(select(KeyRow).order_by(KeyRow.created_at)))

    def revoke(self, name: str) -> bool:
        """Return whether a working key had this name."""
        with self._database.transaction() as session:
            revoked = session.scalar(
                update(KeyRow)
                .where(KeyRow.name == name, KeyRow.revoked_at.is_(None))
                .values(revoked_at=current_time(session))
                .returning(KeyRow.name)
            )
        return revoked is not None
