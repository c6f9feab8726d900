"""The comparisons catch each kind of break, and let compatible changes through."""

from dataclasses import dataclass, field, make_dataclass
from enum import StrEnum

import pytest

from tests.release import command_line, exchange, openapi, python_api, stored_data
from tests.release.goldens import ROOT, differences, read_json

REMOVED = object()
NULL, STRING, INTEGER = ({"type": name} for name in ("null", "string", "integer"))
SCHEMAS = "components|schemas"
LIST = "paths|/api/v1/patients|get"
CREATE = "paths|/api/v1/patients|post"
JSON = "content|application/json"
PLAN, SITE = f"{SCHEMAS}|Plan|properties", f"{SCHEMAS}|Site|properties"
TOKEN = f"{SCHEMAS}|NewToken|properties"


def reference(name):
    return {"$ref": f"#/components/schemas/{name}"}


def before_and_after(file, path, value):
    """Return a golden file, and a copy with one value replaced, removed or passed to a function."""
    released, edited = (read_json(ROOT / "0.1.0" / file) for _ in range(2))
    *parents, last = (
        int(key) if key.isdigit() and len(key) < 3 else key for key in path.split("|")
    )
    node = edited
    for key in parents:
        node = node[key]
    if value is REMOVED:
        del node[last]
    else:
        node[last] = value(node[last]) if callable(value) else value
    assert edited != released
    return released, edited


def plus(*items):
    return lambda listed: [*listed, *items]


def query(*, required):
    return {"name": "ward", "in": "query", "required": required, "schema": STRING}


def assert_verdict(found, expected):
    """Check that a change is reported as `expected`, or not at all where that is None."""
    found = list(found)
    if expected is None:
        assert found == []
    else:
        assert any(expected in each for each in found), found


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("paths|/api/v1/patients", REMOVED, "operation removed"),
        (CREATE, REMOVED, "operation removed"),
        (f"{LIST}|operationId", "other", "operation id changed"),
        (f"{LIST}|parameters|0", REMOVED, "parameter removed"),
        (f"{LIST}|parameters|0|required", True, "newly required"),
        (f"{LIST}|parameters", plus(query(required=True)), "newly required"),
        (f"{LIST}|parameters|0|schema|type", "integer", "retyped"),
        (f"{LIST}|parameters|0|schema|maxLength", 8, "narrowed by maxLength"),
        (f"{LIST}|parameters|1|schema|anyOf", lambda variants: variants[:1], "retyped"),
        (f"{LIST}|requestBody", {"required": True}, "body: newly required"),
        (f"{LIST}|security|1", REMOVED, "credentials no longer accepted"),
        (f"{LIST}|x-roles|0", REMOVED, "role removed"),
        ("paths|/api/v1/site|get|security", [{"session": []}], "credentials no longer accepted"),
        (f"{CREATE}|responses|201", REMOVED, "status removed"),
        (f"{CREATE}|responses|201|{JSON}", REMOVED, "media type"),
        (f"{CREATE}|responses|201|{JSON}|schema", reference("Site"), "retyped"),
        (f"{CREATE}|requestBody|{JSON}|schema", reference("Plan"), "retyped"),
        ("components|securitySchemes|session|name", "other", "security scheme changed"),
        (f"{SCHEMAS}|Site", REMOVED, "schema removed"),
        (f"{SCHEMAS}|Seen", REMOVED, "schema removed"),
        (f"{SCHEMAS}|Side|enum|0", REMOVED, "value 'left' removed"),
        (f"{SCHEMAS}|Hello|required", plus("side"), "Hello.side: newly required"),
        (f"{SCHEMAS}|Ready|required", [], "newly optional"),
        (f"{SCHEMAS}|Ready|properties|type|const", "set", "value 'ready' removed"),
        (f"{SCHEMAS}|Site|required|0", REMOVED, "newly optional"),
        (f"{SITE}|version", REMOVED, "property removed"),
        (f"{SITE}|version", INTEGER, "retyped"),
        (f"{SITE}|version", {"anyOf": [STRING, INTEGER]}, "retyped"),
        (f"{SITE}|version", {"anyOf": [STRING, NULL]}, "newly nullable"),
        (f"{SITE}|notices|items", STRING, "retyped"),
        (f"{SITE}|notices|items", lambda item: {"anyOf": [item, NULL]}, "newly nullable"),
        (f"{SCHEMAS}|Token|properties|created_at|format", "date", "retyped"),
        (f"{TOKEN}|days", REMOVED, "property removed"),
        (f"{TOKEN}|days|default", 30, "default changed"),
        (f"{TOKEN}|days|minimum", 2, "narrowed by minimum"),
        (f"{TOKEN}|days|enum", [30, 90], "narrowed by enum"),
        (f"{TOKEN}|label|pattern", "^[a-z]+$", "narrowed by pattern"),
        (f"{SCHEMAS}|Hello|additionalProperties", False, "narrowed by additionalProperties"),
        # A plan is both sent and received, so both sets of rules hold for it.
        (f"{PLAN}|weekdays|items|maximum", 5, "narrowed by maximum"),
        (f"{PLAN}|show_scores", lambda old: {"anyOf": [old, NULL]}, "newly nullable"),
        ("paths|/api/v1/wards", {"get": {}}, None),
        (f"{LIST}|summary", "Other words.", None),
        (f"{LIST}|parameters", lambda listed: listed[::-1], None),
        (f"{LIST}|parameters", plus(query(required=False)), None),
        (f"{LIST}|responses|404", {}, None),
        (f"{SCHEMAS}|Side|enum", ["both", "right", "left"], None),
        (f"{SCHEMAS}|Site|description", "Other words.", None),
        (f"{SCHEMAS}|Site|required", plus("ward"), None),
        (f"{SITE}|ward", STRING, None),
        (f"{SITE}|version|title", "Other words", None),
        (f"{SITE}|notices|items", lambda item: {"anyOf": [reference("Span"), item]}, None),
        (f"{SCHEMAS}|NewToken|required", [], None),
        (f"{TOKEN}|days|maximum", 1000, None),
        (f"{TOKEN}|label", lambda old: {"anyOf": [old, NULL]}, None),
    ],
)
def test_openapi_changes(path, value, expected):
    documents = before_and_after("openapi.json", path, value)
    assert_verdict(openapi.breaking_changes(*documents), expected)


def new_flag(*, required):
    return {"names": ["--ward"], "required": required}


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("kinetar user add", REMOVED, "command removed"),
        ("kinetar restore|argument 1", REMOVED, "argument 1: removed"),
        ("kinetar serve|--lan", REMOVED, "--lan: removed"),
        ("kinetar serve|--lan|default", True, "default: False became True"),
        ("kinetar serve|--port|type", "text", "type: 'int' became 'text'"),
        ("kinetar serve|--port|range", [1, 65535], "range narrowed"),
        ("kinetar serve|--host|required", True, "newly required"),
        ("kinetar serve|--host|choices", ["localhost"], "narrowed to choices"),
        ("kinetar serve|--ward", new_flag(required=True), "newly required"),
        ("kinetar backup|--output|names", ["--output"], "-o removed"),
        ("kinetar demo|--browser|negations", [], "--no-browser removed"),
        ("kinetar user add|--role|choices", ["admin"], "rater removed"),
        ("kinetar patient add|--clinician|repeatable", False, "no longer repeatable"),
        ("kinetar wards", {}, None),
        ("kinetar serve|--ward", new_flag(required=False), None),
        ("kinetar serve|--port|names", plus("-p"), None),
        ("kinetar backup|--output|required", False, None),
        ("kinetar user add|--role|choices", plus("nurse"), None),
    ],
)
def test_command_changes(path, value, expected):
    commands = before_and_after("commands.json", path, value)
    assert_verdict(command_line.command_changes(*commands), expected)


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("KINETAR_NATS_URL", REMOVED, "property removed"),
        ("KINETAR_PORT|default", 8080, "default changed"),
        ("KINETAR_SESSION_HOURS|maximum", 24, "narrowed by maximum"),
        ("KINETAR_LOG_FORMAT|anyOf|0|enum", ["json"], "value 'text' removed"),
        ("KINETAR_WARD", STRING, None),
    ],
)
def test_setting_changes(path, value, expected):
    settings = before_and_after("settings.json", f"properties|{path}", value)
    assert_verdict(command_line.setting_changes(*settings), expected)


@dataclass
class Interval:
    start_s: float

    @property
    def is_late(self):
        return self.start_s > 1


def interval(*fields, **members):
    return make_dataclass("Interval", fields, namespace=members)


@pytest.mark.parametrize(
    ("released", "present", "expected"),
    [
        (lambda a, b=1: 0, lambda a: 0, "(b): removed"),
        (lambda a, b=1: 0, lambda a, b=2: 0, "default: 1 became 2"),
        (lambda a, b=1: 0, lambda a, b: 0, "default: removed"),
        (lambda a, b: 0, lambda b, a: 0, "position: 0 became 1"),
        (lambda a, b: 0, lambda a, *, b: 0, "position: removed"),
        (lambda a: 0, lambda a, /: 0, "keyword: removed"),
        (lambda a: 0, lambda a, *, b: 0, "(b): newly required"),
        (lambda a, *, b, c: 0, lambda a, b=1, *, d=None, c: 0, None),
        (Interval, interval("start_s"), "is_late: removed"),
        (Interval, interval("begin_s", is_late=Interval.is_late), "start_s: removed"),
        (Interval, interval("start_s", is_late=lambda self: 0), "'attribute' became 'method'"),
        (Interval, interval("start_s", ("is_late", bool, field(default=False))), None),
        (StrEnum("Side", "LEFT RIGHT"), StrEnum("Side", "LEFT"), "RIGHT: removed"),
        (StrEnum("Side", "LEFT"), StrEnum("Side", {"LEFT": "l"}), "'left' became 'l'"),
        (StrEnum("Side", "LEFT"), StrEnum("Side", "BOTH LEFT"), None),
        (type("Error", (ValueError,), {}), type("Error", (Exception,), {}), "ValueError: removed"),
    ],
)
def test_python_changes(released, present, expected):
    descriptions = (python_api.describe_object("name", each) for each in (released, present))
    assert_verdict(python_api.breaking_changes(*descriptions), expected)


@pytest.mark.parametrize(
    ("present", "expected"),
    [
        ({}, "/items: removed"),
        ({"items": []}, "1 items became 0"),
        ({"items": [{"score": 1.0000001}]}, "became 1.0000001"),
        ({"items": [{"score": True}]}, "became True"),
        ({"items": [{"score": 1, "ward": "A"}], "total": 1}, None),
    ],
)
def test_reply_changes(present, expected):
    assert_verdict(differences({"items": [{"score": 1}]}, present), expected)


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("type", "kept", "'assessed' became 'kept'"),
        ("assessment|samples", 1, "samples"),
        ("assessment|score", REMOVED, "score: removed"),
        ("assessment|score_continuous", -1, None),
    ],
)
def test_changes_to_an_assessed_message(path, value, expected):
    files = before_and_after("exchanges.json", f"without a socket|0|reply|{path}", value)
    replies = (each["without a socket"][0]["reply"] for each in files)
    assert_verdict(exchange.reply_changes(*replies), expected)


def test_samples_are_compared_by_value_to_the_last_bit():
    released = stored_data.sample_digests(b"t,gx\n0,0.5\n")
    assert stored_data.sample_digests(b"gx,t\r\n5e-1,0.0\r\n") == released
    assert stored_data.sample_digests(b"t,gx\n0,0.5000000000000001\n") != released


def test_a_log_may_grow_but_lose_no_entry():
    first, second = {"action": "rated"}, {"action": "uploaded"}
    assert stored_data.missing_entries([first], [second, first | {"ward": "A"}]) == []
    assert stored_data.missing_entries([first, second], [first]) == [second]
