from fastapi.testclient import TestClient

from app.api import create_app
from app.settings import Settings


def local_client(settings: Settings, address: str = "127.0.0.1") -> TestClient:
    """Calls the API in this process, which takes `address` for the client's."""
    return TestClient(create_app(settings), "http://127.0.0.1:8000", client=(address, 50000))


def bearer(key: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {key}"}
