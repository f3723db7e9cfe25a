"""Stored plants and their revisions. A revision never changes."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import delete, select, tuple_, update
from sqlalchemy.orm import Session, defer

from app.store.database import Database, current_time
from app.store.tables import PlantRevisionRow, PlantRow

Check = Callable[[int], None]
"""Is given the plant's newest revision, and raises if a change may not go ahead."""


@dataclass(frozen=True)
class PlantVersion:
    plant: PlantRow
    revision: PlantRevisionRow


class PlantStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str | None, document: str) -> PlantVersion:
        with self._database.transaction() as session:
            now = current_time(session)
            plant = PlantRow(
                id=str(uuid.uuid4()), revision=1, name=name, created_at=now, updated_at=now
            )
            session.add(plant)
            session.flush()
            return _add_revision(session, plant, document)

    def get(self, plant_id: str, revision: int | None = None) -> PlantVersion | None:
        """The plant in this revision, or else in its newest."""
        query = (
            select(PlantRow, PlantRevisionRow)
            .join(PlantRevisionRow)
            .where(PlantRow.id == plant_id)
            .where(PlantRevisionRow.revision == (revision or PlantRow.revision))
        )
        with self._database.transaction() as session:
            found = session.execute(query).one_or_none()
        return None if found is None else PlantVersion(*found)

    def exists(self, plant_id: str) -> bool:
        with self._database.transaction() as session:
            return session.get(PlantRow, plant_id) is not None

    def page(self, limit: int, before: tuple[datetime, str] | None) -> list[PlantRow]:
        """The newest plants whose (created_at, id) is below `before`."""
        query = select(PlantRow).order_by(PlantRow.created_at.desc(), PlantRow.id.desc())
        if before is not None:
            query = query.where(tuple_(PlantRow.created_at, PlantRow.id) < before)
        with self._database.transaction() as session:
            return list(session.scalars(query.limit(limit)))

    def revisions(self, plant_id: str, limit: int, before: int | None) -> list[PlantRevisionRow]:
        """The newest revisions below `before`, without their documents."""
        query = (
            select(PlantRevisionRow)
            .options(defer(PlantRevisionRow.document))
            .where(PlantRevisionRow.plant_id == plant_id)
            .order_by(PlantRevisionRow.revision.desc())
        )
        if before is not None:
            query = query.where(PlantRevisionRow.revision < before)
        with self._database.transaction() as session:
            return list(session.scalars(query.limit(limit)))

    def replace(
        self, plant_id: str, name: str | None, document: str, check: Check
    ) -> PlantVersion | None:
        with self._database.transaction() as session:
            # Writing first takes the lock, so no other change can slip in after the check.
            plant = session.scalar(
                update(PlantRow)
                .where(PlantRow.id == plant_id)
                .values(revision=PlantRow.revision + 1, name=name)
                .returning(PlantRow)
            )
            if plant is None:
                return None
            check(plant.revision - 1)
            plant.updated_at = current_time(session)
            return _add_revision(session, plant, document)

    def delete(self, plant_id: str, check: Check) -> bool:
        """Remove a plant with all its revisions. Its jobs keep their own input."""
        with self._database.transaction() as session:
            revision = session.scalar(
                delete(PlantRow).where(PlantRow.id == plant_id).returning(PlantRow.revision)
            )
            if revision is not None:
                check(revision)
        return revision is not None


def _add_revision(session: Session, plant: PlantRow, document: str) -> PlantVersion:
    revision = PlantRevisionRow(
        plant_id=plant.id,
        revision=plant.revision,
        name=plant.name,
        created_at=plant.updated_at,
        document=document,
    )
    session.add(revision)
    return PlantVersion(plant, revision)
