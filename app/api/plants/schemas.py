"""A stored plant as clients see it."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from app.http.paging import NextCursor
from models.schema.plants import PlantDefinition


class PlantSummary(BaseModel):
    """A stored plant, without its contents."""

    model_config = ConfigDict(from_attributes=True)

    id: str = Field(description="The plant's id, a UUID.")
    revision: int = Field(description="Counts from 1, and rises with each replacement.")
    name: str | None = Field(description="The plant's `name` in this revision.")
    created_at: datetime = Field(description="When the plant was first stored (UTC).")
    updated_at: datetime = Field(description="When this revision was stored (UTC).")


class StoredPlant(PlantSummary):
    """One revision of a stored plant."""

    plant: PlantDefinition = Field(description="What was stored. `PUT` takes it back as it is.")


class PlantPage(BaseModel):
    """One page of plants."""

    items: list[PlantSummary] = Field(description="The plants, newest first.")
    next_cursor: NextCursor


class Revision(BaseModel):
    """An entry in a plant's history."""

    model_config = ConfigDict(from_attributes=True)

    revision: int = Field(description="Its number, from 1.")
    name: str | None = Field(description="The plant's `name` in this revision.")
    created_at: datetime = Field(description="When it was stored (UTC).")


class RevisionPage(BaseModel):
    """One page of a plant's revisions."""

    items: list[Revision] = Field(description="The revisions, newest first.")
    next_cursor: NextCursor
