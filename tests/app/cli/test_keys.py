import json

from app.settings import Settings
from tests.app.api.clients import bearer, local_client


def test_a_key_works_from_its_creation_to_its_revocation(lotwise, variables, tmp_path, caplog):
    caplog.set_level("DEBUG", "app")
    (key,) = lotwise("keys", "create", "dashboard", "--read-only").stdout.splitlines()
    with local_client(Settings.from_env()) as client:
        access = client.get("/v1/access", headers=bearer(key)).json()
        assert access == {"key_name": "dashboard", "read_only": True}
        assert lotwise("keys", "create", "dashboard").exit_code == 2

        assert lotwise("keys", "revoke", "dashboard").exit_code == 0
        assert client.get("/v1/access", headers=bearer(key)).status_code == 401
    assert lotwise("keys", "revoke", "dashboard").exit_code == 2
    (listed,) = json.loads(lotwise("keys", "list").stdout)
    assert listed["revoked_at"] and key.startswith(listed["prefix"])
    written = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert b"dashboard" in written and key.encode() not in written
    assert "GET /v1/access" in caplog.text and key not in caplog.text


def test_a_public_address_is_refused_without_a_key(sandbox):
    outcome = sandbox.run("lotwise", "serve", "--host", "0.0.0.0", "--port", "0")

    assert outcome.returncode == 1
    assert "lotwise keys create NAME" in outcome.stderr
    assert sandbox.processes() == []
