import pytest
from playwright.sync_api import expect

from tests.end_to_end.client import Service


@pytest.fixture
def service(sandbox):
    """One of its own, because keys cannot be taken away again."""
    return Service(sandbox)


def test_signing_in_and_out(planner, sandbox, tmp_path):
    page = planner.page
    key = sandbox.run("lotwise", "keys", "create", "Ana", "--read-only").stdout

    def sign_in(text):
        planner.field("API key").fill(text.strip())
        planner.press("Sign in")

    planner.open("/jobs")
    sign_in("wrong")
    expect(page.get_by_role("alert")).to_contain_text("not known")
    sign_in("ключ")
    expect(page.get_by_role("alert")).to_contain_text("not a key")
    sign_in(key)
    expect(page.get_by_role("heading", name="Past jobs")).to_be_visible()
    page.reload()
    expect(page.get_by_text("Ana (read-only)")).to_be_visible()
    planner.follow("New plan")
    assert planner.download("Download the template", tmp_path).stat().st_size > 0

    planner.press("Sign out")
    expect(planner.field("API key")).to_be_visible()
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0

    sign_in(key)
    expect(page.get_by_text("Ana (read-only)")).to_be_visible()
    sandbox.run("lotwise", "keys", "revoke", "Ana")
    planner.follow("Past jobs")
    expect(page.get_by_text("Your key no longer works")).to_be_visible()
