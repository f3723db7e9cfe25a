"""The request that a body stands for: itself, or a stored plant with the body's figures."""

import json
from typing import NamedTuple

from app.http.ids import stored_id
from app.store.plants import PlantStore, PlantVersion
from models.schema import InvalidRequest, Request, parse_request
from models.schema.parsing import parse_fields
from models.schema.plant_parsing import names_a_plant, plant_request
from models.schema.plants import PlantJob


class Resolved(NamedTuple):
    request: Request
    plant_id: str | None = None
    plant_revision: int | None = None


def resolve_request(plants: PlantStore, document: object) -> Resolved:
    if not names_a_plant(document):
        return Resolved(parse_request(document))
    job = parse_fields(PlantJob, document)
    stored = _find(plants, job).revision
    request = plant_request(json.loads(stored.document), job)
    return Resolved(request, stored.plant_id, stored.revision)


def _find(plants: PlantStore, job: PlantJob) -> PlantVersion:
    if plant_id := stored_id(job.plant_id):
        if found := plants.get(plant_id, job.plant_revision):
            return found
        if plants.exists(plant_id):
            raise InvalidRequest.at("plant_revision", "the plant has no such revision")
    raise InvalidRequest.at("plant_id", "no stored plant has this id; see GET /v1/plants")
