import http.client
import json
import logging
import socket
import ssl
import subprocess
import threading
from contextlib import ExitStack, suppress

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from p300d.controls import WORDS
from p300d.web.connection import LONGEST_MESSAGE_BYTES
from p300d.web.site import MOST_CONNECTIONS
from tests.support.app import press
from tests.support.tablet import TOKEN, Served
from tests.support.waiting import wait_until


def get(served, path, method="GET"):
    connection = http.client.HTTPConnection(served.address, timeout=30)
    try:
        connection.request(method, path)
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers
    finally:
        connection.close()


def join(served, kind="panel", boot="one", token=TOKEN, **options):
    return connect(f"ws://{served.address}/socket/{kind}?token={token}&boot={boot}", proxy=None, **options)


def receive(page):
    while (message := page.recv(30)) == "beat":
        pass
    return message


def assert_closed(page):
    with pytest.raises(ConnectionClosed):
        while True:
            receive(page)


def test_lines_pass_both_ways(served):
    assert "No tablet is connected" in served.server.trouble
    served.send("dropped, as nobody is there")
    with join(served) as page:
        assert receive(page) == "seated"
        assert served.server.trouble == ""
        page.send(f"one\r\n{'x' * 201}\ntwo é\n")
        page.send(b"binary\n")
        served.send("clear", "view \ud800")
        assert [receive(page), receive(page)] == ["clear\n", "view ?\n"]
    wait_until(lambda: served.lines("hidden"))
    assert served.heard == [["one"], ["two", "\ufffd\ufffd"], ["hidden", "one"]]


@pytest.mark.parametrize("query", ["", "?token=", "?token=wrong", f"?token={TOKEN[:-1]}", "?token=%C3%A9%FF"])
def test_a_missing_or_wrong_token_is_refused(served, query):
    for path in ("/", "/caregiver"):
        status, body, _ = get(served, path + query)
        assert (status, "not paired" in body, "<script" in body) == (403, True, False)
        assert get(served, f"{path}?token={TOKEN}")[0] == 200
    for kind in ("panel", "caregiver"):
        with pytest.raises(InvalidStatus, match="403"):
            connect(f"ws://{served.address}/socket/{kind}{query}", proxy=None)


@pytest.mark.parametrize("kind", ["panel", "caregiver"])
def test_another_site_is_refused_even_with_the_token(served, kind):
    for origin in ("http://other.test", "null", "http://127.0.0.1:1", f"http://{served.address}.other.test"):
        with pytest.raises(InvalidStatus, match="403"):
            join(served, kind, origin=origin)
    with join(served, kind, origin=f"http://{served.address}") as page:
        assert page.recv(30)


def test_no_path_leaves_the_pages_folder(served):
    status, _, headers = get(served, "/page/panel.js")
    assert (status, headers["Referrer-Policy"]) == (200, "no-referrer")
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    for name in ("../site.py", "..%2fsite.py", "%2e%2e/site.py", "..\\site.py", "/site.py", "", "panel.html", "%00"):
        assert get(served, f"/page/{name}?token={TOKEN}")[0] == 404


def test_the_caregiver_can_control_but_never_choose(served):
    for_the_app_alone = ("erase", "erase-notices", "change-tablet")
    allowed = [word for word in WORDS if word not in for_the_app_alone]
    nonsense = ("choose door", "lit one 1 5 1", "hello 1 one 8", "pause now")
    served.status({"state": "asleep"})
    with join(served, "caregiver") as page:
        shown = json.loads(receive(page))
        assert shown.pop("about")["call"] == 0
        assert shown == {"status": {"state": "asleep"}, "recent": [], "messages": [], "notices": []}
        for word in (*nonsense, *WORDS, "clock"):  # The socket takes no control word, and answers only the last.
            page.send(word)
        assert json.loads(receive(page)).keys() == {"run", "now_s"} and not served.controls
        answers = {word: press(served.port, TOKEN, word) for word in (*nonsense, *WORDS)}
        refusals = dict.fromkeys(nonsense, 400) | dict.fromkeys(for_the_app_alone, 403)
        assert answers == dict.fromkeys(allowed, 200) | refusals
        served.status({"state": "paused"}, [{"label": "Lamp"}])
        assert json.loads(receive(page))["recent"] == [{"label": "Lamp"}]
    assert get(served, f"/?token={TOKEN}", "POST")[0] == 405
    assert (served.controls, served.heard) == (allowed, [])


def test_without_a_panel_only_the_caregiver_view_is_served():
    with Served(panel=False) as served:
        assert served.server.caregiver_url == f"http://{served.address}/caregiver?token={TOKEN}"
        assert served.server.trouble == ""
        assert [get(served, f"{path}?token={TOKEN}")[0] for path in ("/caregiver", "/")] == [200, 404]
        with pytest.raises(InvalidStatus, match="404"):
            join(served)


def test_a_dead_connection_does_not_lock_out_the_next(served):
    with join(served) as dead:
        assert receive(dead) == "seated"
        with join(served, boot="two") as reloaded:
            assert receive(reloaded) == "seated"
            assert_closed(dead)
            assert served.heard == [["hidden", "one"]]
            served.send("clear")
            assert receive(reloaded) == "clear\n"


def test_a_live_panel_keeps_its_place_against_all_but_itself(served):
    def answer_beats(page):
        with suppress(ConnectionClosed):
            for _ in page:
                page.send("beat")

    with join(served) as first:
        assert receive(first) == "seated"
        answering = threading.Thread(target=answer_beats, args=(first,))
        answering.start()
        with join(served, boot="two") as second:
            assert receive(second) == "busy"
            assert_closed(second)
        assert not served.heard
        with join(served) as first_again:
            assert receive(first_again) == "seated"
            answering.join()


def test_an_oversized_message_ends_the_connection(served):
    with join(served) as page:
        page.send("a\n" * LONGEST_MESSAGE_BYTES)
        assert_closed(page)
    assert not served.lines("a")


def test_a_page_that_stops_reading_is_dropped_and_sending_never_waits(served):
    with join(served, max_queue=1, close_timeout=0) as page:
        assert receive(page) == "seated"
        wait_until(lambda: served.send(*["x" * 50_000] * 50) or served.lines("hidden"))


def test_many_caregivers_leave_room_for_the_panel(served):
    with ExitStack() as pages:
        for _ in range(MOST_CONNECTIONS // 2):
            assert pages.enter_context(join(served, "caregiver")).recv(30)
        with pytest.raises(InvalidStatus, match="503"):
            join(served, "caregiver")
        assert receive(pages.enter_context(join(served))) == "seated"


def test_a_renewed_token_ends_the_old_connections(served):
    with join(served) as panel, join(served, "caregiver") as caregiver:
        served.renew_token()
        assert_closed(panel)
        assert_closed(caregiver)
    assert [get(served, f"/?token={token}")[0] for token in (TOKEN, served.token)] == [403, 200]


def test_the_token_reaches_no_log(served, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.WARNING, "websockets")  # this test's own client
    caplog.handler.setLevel(logging.DEBUG)
    get(served, f"/?token={TOKEN}")
    get(served, f"/socket/panel?token={TOKEN}")
    for request in (f"GET /?token={TOKEN} HTTP/9 x\r\n\r\n", f"GET /?token={TOKEN}{'x' * 9000} HTTP/1.1\r\n\r\n"):
        with socket.create_connection(("127.0.0.1", served.port)) as client:
            client.sendall(request.encode())
            assert b" 400 " in client.recv(100)
    with join(served) as page:
        receive(page)
    served.server.stop()
    assert TOKEN not in caplog.text + "".join(capfd.readouterr()) + served.server.trouble


def test_a_port_in_use_is_reported_and_tried_again():
    with socket.create_server(("127.0.0.1", 0)) as other, Served(port=other.getsockname()[1]) as served:
        assert f"Another program is using port {served.port}" in served.server.trouble
        other.close()
        wait_until(lambda: not served.server.listening_trouble)
        assert get(served, f"/?token={TOKEN}")[0] == 200


def test_https_starts_once_the_certificate_is_there(tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    with Served(certificate=str(certificate), key=str(key)) as served:
        assert "certificate and key cannot be used" in served.server.trouble
        command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
        subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
        wait_until(lambda: not served.server.listening_trouble)
        assert served.server.url.startswith("https://")
        trust = ssl.create_default_context(cafile=certificate)
        trust.maximum_version = ssl.TLSVersion.TLSv1_2  # this client's two threads race over 1.3's session tickets
        with connect(f"wss://{served.address}/socket/panel?token={TOKEN}", ssl=trust, proxy=None) as page:
            assert receive(page) == "seated"


def test_stopping_ends_its_thread_and_its_connections():
    with Served() as served, join(served) as page:
        served.server.stop()
        assert_closed(page)
        served.send("clear")
        served.status({})
    assert "tablet" not in [thread.name for thread in threading.enumerate()]
