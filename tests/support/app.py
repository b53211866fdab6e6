"""The caregiver's app of a running House."""

import contextlib
import http.client
import json
from urllib.parse import urlencode

from websockets.sync.client import connect

from p300d.web.pairing import EDITING_FILE, stored_token, tokens_from


def tokens(house):
    return tokens_from(stored_token(house.state_dir, name=EDITING_FILE))


def url(house, right="edit"):
    return f"http://127.0.0.1:{house.page_port}/{'' if right == 'panel' else 'caregiver'}?token={tokens(house)[right]}"


def request(house, path, sent=None, *, token=None, revision=""):
    """The status, and the answer: as JSON where it is that."""
    connection = http.client.HTTPConnection("127.0.0.1", house.page_port, timeout=120)
    try:
        address = f"{path}{'&' if '?' in path else '?'}token={token or tokens(house)['edit']}&revision={revision}"
        connection.request("GET" if sent is None else "POST", address, sent)
        response = connection.getresponse()
        content = response.read()
        return response.status, json.loads(content) if "json" in response.headers["Content-Type"] else content
    finally:
        connection.close()


def press(port, token, word):
    """Give a control word as the page does, by the daemon's clock, and return the HTTP status."""
    with connect(f"ws://127.0.0.1:{port}/socket/caregiver?token={token}", proxy=None) as page:
        about = json.loads(next(message for message in page if message != "beat"))["about"]
    query = urlencode({"token": token, "run": about["run"], "until": about["now_s"] + 60})
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request("POST", f"/api/press?{query}", word)
        return connection.getresponse().status


def edit(house, **change):
    return request(house, "/api/edit", json.dumps(change), revision=request(house, "/api/config")[1]["revision"])
