"""A random key names no record, and the request ends there. These make most name one."""

import schemathesis


def _small(value):
    if isinstance(value, dict):
        return {name: _small(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return [_small(inner) for inner in value]
    return 1 + value % 6 if type(value) is int and value % 7 else value


@schemathesis.hook
def map_case(context, case):
    for name, key in case.path_parameters.items():
        case.path_parameters[name] = 1 + sum(map(ord, str(key))) % 6
    if isinstance(case.body, dict):
        case.body = _small(case.body)
    if case.headers and len(str(case.headers)) % 3:
        case.headers.pop("Idempotency-Key", None)
    return case
