from uuid import uuid4


def test_the_page_has_a_strict_policy_and_is_no_part_of_the_api(service):
    policy = service.request("GET", "/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    paths = service.request("GET", "/openapi.json").json()["paths"]
    assert "/v1/jobs" in paths
    assert [path for path in paths if path == "/" or path.startswith("/page")] == []


def test_the_charting_library_is_cached(service):
    first = service.request("GET", "/page/plotly.min.js")
    assert "max-age" in first.headers["Cache-Control"]
    unchanged = {"If-None-Match": first.headers["ETag"]}
    assert service.request("GET", "/page/plotly.min.js", headers=unchanged).status_code == 304


def test_only_the_pages_own_files_are_served(service):
    for path in ("/page/missing.js", "/page/js", "/page/%2e%2e/endpoints.py", "/page/%00"):
        assert service.request("GET", path).json()["code"] == "not_found"


def test_working_time_is_given_only_for_a_job(service, small_plan):
    assert service.request("GET", f"{small_plan}/working-time").json()["machines"] == {}
    gone = service.request("GET", f"/v1/jobs/{uuid4()}/working-time")
    assert (gone.status_code, gone.json()["code"]) == (404, "job_not_found")
