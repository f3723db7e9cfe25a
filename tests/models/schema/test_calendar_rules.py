import pytest

from models.schema import InvalidRequest, parse_request
from tests.models.calendars import dated, random_request, shift, stretch

DAYS = {"shifts": [shift("06:00", "14:00")]}
WEEKS = ["2027-W01", "2027-W02"]


def only_error(request):
    with pytest.raises(InvalidRequest) as refused:
        parse_request(request)
    [error] = refused.value.errors
    return error


@pytest.mark.parametrize(
    ("calendar", "field", "words"),
    [
        ({"shifts": [shift("06:00", "14:00"), shift("13:00", "22:00")]}, "shifts[1]", "shifts[0]"),
        ({"shifts": [shift("22:00", "06:30"), shift("06:00", "14:00")]}, "shifts[1]", "on tue"),
        (
            {"shifts": [shift("05:00", "14:00", ["mon"]), shift("22:00", "06:00", ["sun"])]},
            "shifts[0]",
            "overlaps shifts[1], which runs until 06:00",
        ),
        ({"shifts": []}, "shifts", "must list a shift"),
        ({"shifts": [shift("06:00", "14:00")] * 51}, "shifts", "at most 50"),
        ({"shifts": [shift("6 am", "14:00")]}, "shifts[0].start", "time of day"),
        ({"shifts": [shift("24:00", "06:00")]}, "shifts[0].start", "before 24:00"),
        ({"shifts": [shift("06:00", "24:01")]}, "shifts[0].end", "time of day"),
        ({"shifts": [shift("06:00", "14:00", ["monday"])]}, "shifts[0].days[0]", "'mon'"),
        ({"shifts": [shift("06:00", "14:00") | {"day": 1}]}, "shifts[0].day", "mean 'days'"),
        ({"holiday": "DE"}, "holiday", "mean 'holidays'"),
        ({"holidays": "Germany"}, "holidays", "mean 'DE'"),
        ({"holidays": "de"}, "holidays", "mean 'DE'"),
        ({"holidays": "UK"}, "holidays", "mean 'GB'"),
        ({"holidays": "utils"}, "holidays", "not the code of a country"),
        ({"holidays": "DE-Bayern"}, "holidays", "mean 'DE-BY'"),
        ({"holidays": "GB-"}, "holidays", "it has ENG, NIR"),
        ({"closed": ["2027-02-30"]}, "closed[0]", "no day 2027-02-30"),
        ({"closed": ["1.1.2027"]}, "closed[0]", "like 2027-01-31"),
        ({"closed": ["9999-12-31"]}, "closed[0]", "must lie in"),
        (
            {"maintenance": [stretch("2027-01-05T10:00", "2027-01-05T09:00")]},
            "maintenance[0].end",
            "after `start`",
        ),
        (
            {"maintenance": [stretch("2027-01-05", "2027-01-06T09:00")]},
            "maintenance[0].start",
            "a day and a time",
        ),
        (
            {"extra_shifts": [stretch("2027-01-05T10:00", "2027-01-05T25:00")]},
            "extra_shifts[0].end",
            "no time 25:00",
        ),
        (
            {"extra_shifts": [stretch("2027-01-05T10:00Z", "2028-01-05T12:00")]},
            "extra_shifts[0].end",
            "at most 31 days",
        ),
    ],
)
def test_a_faulty_calendar_names_its_field(calendar, field, words):
    error = only_error(dated(WEEKS, DAYS | calendar))
    assert error.field == f"machines[0].calendar.{field}"
    assert words in error.message


@pytest.mark.parametrize(
    ("request_", "field", "words"),
    [
        (dated(WEEKS, time_zone="Europe/Berlim"), "time_zone", "mean 'Europe/Berlin'"),
        (dated(WEEKS, time_zone="new york"), "time_zone", "mean 'America/New_York'"),
        (dated(WEEKS, DAYS, time_zone="../zone.tab"), "time_zone", "not the IANA name"),
        (dated(WEEKS, DAYS, time_zone="Europe"), "time_zone", "not the IANA name"),
        (dated(WEEKS, DAYS, time_zone="localtime"), "time_zone", "not the IANA name"),
        (dated(["T1"], DAYS), "periods", "has a `calendar`: 'T1' is not a date"),
        (dated(["2027-W53"], DAYS), "periods", "no week '2027-W53'"),
        (dated(["9999-12"], DAYS), "periods", "must lie in"),
        (dated(["2027-01", "2040-01"], DAYS), "periods", "the limit is 1,830"),
        (dated(["T1"], starts_at="2027-01-04T06:00"), "periods", "`starts_at`"),
        (dated(WEEKS, starts_at="2027-01-03T23:59"), "starts_at", "from 2027-01-04T00:00"),
        (dated(WEEKS, DAYS, starts_at="2027-01-11T00:00"), "starts_at", "before 2027-01-11T00:00"),
        (dated(WEEKS, starts_at="2027-01-10T23:30-01:00"), "starts_at", "within the first period"),
        (dated(WEEKS, starts_at="now"), "starts_at", "a day and a time"),
        (
            dated(WEEKS, DAYS, line={"capacity_minutes": 1}),
            "machines[0].capacity_minutes",
            "combined",
        ),
        (dated(WEEKS, line={"capacity_minutes": None}), "machines[0].capacity_minutes", "required"),
        (dated(WEEKS, "24/7"), "machines[0].calendar", "must be an object"),
    ],
)
def test_a_faulty_zone_start_or_horizon_names_its_field(request_, field, words):
    error = only_error(request_)
    assert error.field == field
    assert words in error.message


def test_many_different_calendars_allow_a_shorter_horizon():
    hourly = [shift(f"{hour}:00", f"{hour}:30") for hour in range(20)]
    request = dated(["2027-01", "2027-12"], {"shifts": hourly})
    request["machines"] = [request["machines"][0] | {"id": str(k)} for k in range(25)]
    parse_request(request)
    for k, line in enumerate(request["machines"]):
        line["calendar"] = {"shifts": hourly, "closed": [f"2027-01-{k + 1:02}"]}
    assert only_error(request).message == "cover 365 days; with these calendars the limit is 280"


@pytest.mark.parametrize("mode", ["json", "python"])
def test_a_calendar_survives_being_written_and_read(mode):
    request = parse_request(random_request(3)[0] | {"starts_at": None})
    assert parse_request(request.model_dump(mode=mode)) == request
