from django.core.files.uploadedfile import SimpleUploadedFile
from django.forms import model_to_dict
from rest_framework.authtoken.models import Token

RESULT = {"sar_1g": 0.5, "scanner_method": "Fictional"}


class Api:
    """A call returns its JSON, and fails unless it has the status that was expected."""

    def __init__(self, client, user):
        self.client = client
        self.headers = {"Authorization": f"Token {Token.objects.get_or_create(user=user)[0].key}"}

    def call(self, method, path, data=None, expect=None, headers=None, **how):
        send, headers = getattr(self.client, method), self.headers | (headers or {})
        self.last = answer = send(f"/api/v1/{path}", data, headers=headers, **how)
        assert answer.status_code == expect if expect else answer.status_code < 300, answer.text
        return answer.json() if answer.content else None

    def get(self, path, expect=None):
        return self.call("get", path, None, expect)

    def post(self, path, expect=None, headers=None, **data):
        return self.call("post", path, data, expect, headers, content_type="application/json")

    def patch(self, path, expect=None, headers=None, **data):
        return self.call("patch", path, data, expect, headers, content_type="application/json")

    def upload(self, name="evidence.txt", content=b"fictional", **how):
        return self.call("post", "files/", {"file": SimpleUploadedFile(name, content)}, **how)["id"]


def data_of(record):
    return {name: value for name, value in model_to_dict(record).items() if value is not None}


def run_data(bench, **changes):
    condition, run = bench.run_of(**changes)
    return data_of(run) | {"condition": data_of(condition)}


def problems(answer):
    return {finding.get("field") or finding["code"] for finding in answer["findings"]}
