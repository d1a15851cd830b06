from typing import Any

from records.api.idempotency import HEADER

_TEXT = {"type": "string"}
_FINDINGS = {"type": "array", "items": {"$ref": "#/components/schemas/Finding"}}
_REFUSAL = {
    "description": "400: bad input. 401, 403: not allowed. 404: not found. 409: refused by a rule.",
    "content": {
        "application/json": {"schema": {"type": "object", "properties": {"findings": _FINDINGS}}}
    },
}
_KEY = {
    "name": HEADER,
    "in": "header",
    "schema": _TEXT,
    "description": "A request sent again with it gets the first answer, and changes nothing.",
}


def add_what_all_share(result: dict[str, Any], **unused: Any) -> dict[str, Any]:
    for path in result["paths"].values():
        for method, operation in path.items():
            operation["responses"]["4XX"] = _REFUSAL
            if method == "post":
                operation.setdefault("parameters", []).append(_KEY)
    return result
