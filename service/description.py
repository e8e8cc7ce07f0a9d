"""The OpenAPI description.

Routes read their own bodies and write their own JSON, for precise errors and for speed. They
name their types here instead, and the schemas are made when the description is first asked for.
"""

import json
from collections import Counter
from collections.abc import Mapping
from functools import reduce
from operator import or_
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from service import examples
from service.problems import MEDIA_TYPE, Problem
from wellmargin.arrays import Json
from wellmargin.documents.well import Well

_TYPES: list[Any] = [Problem]
_PLACEHOLDER = "x-type"
BINARY = {"type": "string", "format": "binary"}


def _schema_of(*types: Any) -> Json:
    _TYPES.append(reduce(or_, types))
    return {_PLACEHOLDER: len(_TYPES) - 1}


def described(
    *answers: Any,
    body: tuple[Any, ...] = (),
    example: str | Json | None = None,
    status: int = 200,
    media_type: str | None = None,
    file: str | None = None,
) -> Mapping[str, Any]:
    """Arguments for a route's decorator. `example` is a body, or a bundled example's name."""
    success: Json = {"description": "Success"}
    if answers:
        success["content"] = {"application/json": {"schema": _schema_of(*answers)}}
    elif media_type:
        is_text = media_type.startswith("text/")
        success["content"] = {media_type: {"schema": {"type": "string"} if is_text else BINARY}}
    if status in (201, 202):
        address = {"description": "The address of what was made.", "schema": {"type": "string"}}
        success["headers"] = {"Location": address}
    failure = {"description": "A problem", "content": {MEDIA_TYPE: {"schema": {_PLACEHOLDER: 0}}}}
    extra: Json = {"x-responses": {str(status): success, "4XX": failure, "5XX": failure}}
    if body:
        shown = examples.load(example) if isinstance(example, str) else example
        content: Json = {"application/json": {"schema": _schema_of(*body), "example": shown}}
        extra["requestBody"] = {"required": True, "content": content}
    elif file:
        content = {"application/octet-stream": {"schema": BINARY, "example": file}}
        extra["requestBody"] = {"required": True, "content": content}
    return {"status_code": status, "openapi_extra": extra, "response_model": None}


def _for_generators(schemas: Json) -> Json:
    """Says the same in the way that generators of clients need."""
    titles = Counter(schema.get("title") for schema in schemas.values())
    for name, schema in schemas.items():
        # They name a class for its title, and drop all but one of those that share a name.
        if titles[schema.get("title")] > 1:
            schema["title"] = name
        for field in schema.get("properties", {}).values():
            # They take a field with a default to be always there, and so to be required.
            if (default := field.pop("default", None)) not in (None, [], {}):
                told = f"{field.get('description', '')} Default `{json.dumps(default)}`."
                field["description"] = told.strip()
            if isinstance(default, bool):
                field["x-default"] = default
    return schemas


def openapi_of(app: FastAPI) -> Json:
    if app.openapi_schema is None:
        # Once it is built, the requests that hold a well reuse its schema.
        Well.model_rebuild()
        document = get_openapi(
            title=app.title, version=app.version, summary=app.summary, routes=app.routes
        )
        schemas, definitions = TypeAdapter.json_schemas(
            [(key, "validation", TypeAdapter(each)) for key, each in enumerate(_TYPES)],
            ref_template="#/components/schemas/{model}",
        )
        for operation in (each for path in document["paths"].values() for each in path.values()):
            operation["responses"] = operation.pop("x-responses")
        document["components"]["schemas"] = _for_generators(definitions["$defs"])
        app.openapi_schema = json.loads(
            json.dumps(document),
            object_hook=lambda node: (
                schemas[node[_PLACEHOLDER], "validation"] if _PLACEHOLDER in node else node
            ),
        )
    assert app.openapi_schema is not None
    return app.openapi_schema
