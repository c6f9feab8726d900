"""The OpenAPI document, built from the route declarations."""

import inspect
import re
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any

from pydantic.json_schema import JsonSchemaMode, models_json_schema

from kinetar.recording import Placement
from kinetar_server import __version__
from kinetar_server.accounts.access import SESSION_COOKIE, Access
from kinetar_server.accounts.routing import Route
from kinetar_server.core.schemas import Model, Problem
from kinetar_server.streaming import schemas as messages

Json = dict[str, Any]

_REF_TEMPLATE = "#/components/schemas/{model}"
_RECEIVED_MESSAGES = (messages.Hello, messages.End, messages.Seen)
_SENT_MESSAGES = (
    messages.Ready,
    messages.Stored,
    messages.Assessed,
    messages.Kept,
    messages.Refusal,
    messages.PoseLayout,
    messages.SenderPresence,
    messages.Finished,
)


def build_document(all_routes: Iterable[Route[Any]]) -> Json:
    """Return the OpenAPI document of those of `all_routes` that belong to the API."""
    routes = [
        route for route in all_routes if route.model("return") or route.path.startswith("/api/")
    ]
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
                "token": {"type": "http", "scheme": "bearer"},
                "patient": {"type": "http", "scheme": "bearer"},
            },
        },
    }


def _schemas(routes: Iterable[Route[Any]]) -> Json:
    received: list[type[Model] | str | None] = [*_RECEIVED_MESSAGES]
    sent: list[type[Model] | str | None] = [Problem, *_SENT_MESSAGES]
    for route in routes:
        received += [route.model("query"), route.model("body"), route.form, route.reads]
        sent += [route.model("return"), route.writes]
    modes: dict[JsonSchemaMode, list[type[Model] | str | None]] = {
        "validation": received,
        "serialization": sent,
    }
    uses = [(m, mode) for mode, models in modes.items() for m in models if isinstance(m, type)]
    schemas: Json = models_json_schema(uses, ref_template=_REF_TEMPLATE)[1]["$defs"]
    return schemas


def _operation(route: Route[Any], schemas: Json) -> Json:
    success = _content(route.writes or route.model("return"))
    operation: Json = {
        "operationId": route.name,
        "x-access": route.access,
        "security": _security(route.access),
        "x-roles": sorted(route.access.roles),
        "parameters": _parameters(route, schemas),
        "responses": {
            str(route.status): {"description": HTTPStatus(route.status).phrase, **success},
            "default": {"description": "An error", **_content(Problem)},
        },
    }
    if description := inspect.getdoc(route.handler):
        operation["description"] = description
    if body := route.reads or route.model("body"):
        operation["requestBody"] = {"required": True, **_content(body)}
    if form := route.form:
        fields = schemas[form.__name__]
        files = {placement: {"type": "string", "format": "binary"} for placement in Placement}
        schema = fields | {"properties": fields["properties"] | files}
        content = {"multipart/form-data": {"schema": schema}}
        operation["requestBody"] = {"required": True, "content": content}
    return operation


def _security(access: Access) -> list[Json]:
    schemes = {
        "session": bool(access.roles),
        "token": access.admits_api_tokens,
        "patient": access.admits_patients and access is not Access.PUSHER,
    }
    return [{scheme: []} for scheme, admitted in schemes.items() if admitted]


def _parameters(route: Route[Any], schemas: Json) -> list[Json]:
    query = schemas[model.__name__] if (model := route.model("query")) else {}
    in_query = [
        {
            "name": name,
            "in": "query",
            "required": name in query.get("required", ()),
            "schema": field,
        }
        for name, field in query.get("properties", {}).items()
    ]
    in_path = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
        for name in re.findall(r"\{(\w+)\}", route.path)
    ]
    return in_query + in_path


def _content(body_type: type[Model] | str | None) -> Json:
    """Return the OpenAPI `content` entry for a model or a media type, or nothing for None."""
    if body_type is None:
        return {}
    if isinstance(body_type, str):
        return {"content": {body_type: {"schema": {"type": "string", "format": "binary"}}}}
    reference = {"$ref": _REF_TEMPLATE.format(model=body_type.__name__)}
    return {"content": {"application/json": {"schema": reference}}}
