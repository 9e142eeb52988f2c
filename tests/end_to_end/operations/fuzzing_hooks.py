"""Loaded by schemathesis: every second upload becomes one of those in the folder `uploads`.

Those have several senders, so headers are set here: `--header` would override them all.
"""

import itertools
import json
from pathlib import Path

import schemathesis

_turns = itertools.cycle([True, False])
_waiting = sorted(Path("uploads").glob("*.json"))


@schemathesis.hook
def before_call(context, case, kwargs):
    if case.method == "PUT" and _waiting and next(_turns):
        file = _waiting.pop()
        case.path_parameters = {"batch_id": file.stem}
        case.media_type, case.body = "application/json", file.with_suffix(".gz").read_bytes()
        case.headers = json.loads(file.read_text())
    elif case.method == "PUT":
        case.headers = {**(case.headers or {}), **json.loads(Path("headers.json").read_text())}
