import json

from tests.end_to_end.client import Service


def test_a_key_works_from_its_creation_to_its_revocation(sandbox):
    created = sandbox.run("lotwise", "keys", "create", "dashboard", "--read-only")
    (key,) = created.stdout.splitlines()
    service = Service(sandbox, key=key)
    access = service.request("GET", "/v1/access").json()
    assert access == {"key_name": "dashboard", "read_only": True}
    assert sandbox.run("lotwise", "keys", "create", "dashboard").returncode == 2

    assert sandbox.run("lotwise", "keys", "revoke", "dashboard").returncode == 0
    assert service.request("GET", "/v1/access").status_code == 401
    assert sandbox.run("lotwise", "keys", "revoke", "dashboard").returncode == 2
    (listed,) = json.loads(sandbox.run("lotwise", "keys", "list").stdout)
    assert listed["revoked_at"] and key.startswith(listed["prefix"])
    written = b"".join(file.read_bytes() for file in sandbox.directory.rglob("*") if file.is_file())
    assert b"dashboard" in written and key.encode() not in written


def test_a_public_address_is_refused_without_a_key(sandbox):
    outcome = sandbox.run("lotwise", "serve", "--host", "0.0.0.0", "--port", "0")

    assert outcome.returncode == 1
    assert "lotwise keys create NAME" in outcome.stderr
    assert sandbox.processes() == []
