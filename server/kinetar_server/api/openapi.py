"""The OpenAPI document. `python -m kinetar_server.api.openapi` prints it without a server."""

import json
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any

from pydantic.json_schema import JsonSchemaMode, models_json_schema

from kinetar.recording import Placement
from kinetar_server import __version__
from kinetar_server.accounts.access import Access
from kinetar_server.api.models import Problem
from kinetar_server.api.routes import ROUTES, SESSION_COOKIE, Route
from kinetar_server.streaming import messages
from kinetar_server.wire import Model

Json = dict[str, Any]

_REFERENCE = "#/components/schemas/{model}"
_RECEIVED_MESSAGES = (messages.Hello, messages.End, messages.Seen)
_SENT_MESSAGES = (
    messages.Ready,
    messages.Stored,
    messages.Assessed,
    messages.Refusal,
    messages.PoseLayout,
    messages.SenderPresence,
    messages.Finished,
)


def document() -> Json:
    routes = [route for route in ROUTES if route.reply or route.path.startswith("/api/")]
    schemas = _schemas(routes)
    paths: dict[str, Json] = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, schemas)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Kinetar", "version": __version__},
        "paths": paths,
        "components": {
            "schemas": schemas,
            "securitySchemes": {
                "session": {"type": "apiKey", "in": "cookie", "name": SESSION_COOKIE},
                "patient": {"type": "http", "scheme": "bearer"},
            },
        },
    }


def _schemas(routes: Iterable[Route]) -> Json:
    received: list[type[Model] | None] = [*_RECEIVED_MESSAGES]
    sent: list[type[Model] | None] = [Problem, *_SENT_MESSAGES]
    for route in routes:
        received += [route.query, route.body, route.form]
        sent.append(route.reply)
    uses: list[tuple[type[Model], JsonSchemaMode]] = [(m, "validation") for m in received if m]
    uses += [(model, "serialization") for model in sent if model]
    schemas: Json = models_json_schema(uses, ref_template=_REFERENCE)[1]["$defs"]
    return schemas


def _operation(route: Route, schemas: Json) -> Json:
    success = _json_content(route.reply) if route.reply else {}
    operation: Json = {
        "operationId": route.name,
        "x-access": route.access,
        "security": _security(route.access),
        "parameters": _parameters(route, schemas),
        "responses": {
            str(route.status): {"description": HTTPStatus(route.status).phrase, **success},
            "default": {"description": "An error", **_json_content(Problem)},
        },
    }
    if route.body:
        operation["requestBody"] = {"required": True, **_json_content(route.body)}
    if route.form:
        fields = schemas[route.form.__name__]
        files = {placement: {"type": "string", "format": "binary"} for placement in Placement}
        form = fields | {"properties": fields["properties"] | files}
        content = {"multipart/form-data": {"schema": form}}
        operation["requestBody"] = {"required": True, "content": content}
    return operation


def _parameters(route: Route, schemas: Json) -> list[Json]:
    fields = schemas[route.query.__name__]["properties"] if route.query else {}
    parameters = [{"name": name, "in": "query", "schema": field} for name, field in fields.items()]
    if "{id}" in route.path:
        uuid = {"type": "string", "format": "uuid"}
        parameters.append({"name": "id", "in": "path", "required": True, "schema": uuid})
    return parameters


def _security(access: Access) -> list[Json]:
    if access is Access.CLINIC_OR_OWNER:
        return [{"session": []}, {"patient": []}]
    return [{"session": []}] if access.needs_caller else []


def _json_content(model: type[Model]) -> Json:
    reference = {"$ref": _REFERENCE.format(model=model.__name__)}
    return {"content": {"application/json": {"schema": reference}}}


if __name__ == "__main__":
    print(json.dumps(document(), indent=2))
