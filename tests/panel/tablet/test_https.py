"""HTTPS on a new setup, and the move of an old one to it. tests/system/test_https.py has real addresses."""

import json
import shutil
import socket
import ssl
import time
from dataclasses import replace

import pytest

from p300d.upkeep import https
from p300d.web import links as links_module
from p300d.web.links import MOVE_FILE
from p300d.web.move import Phase
from p300d.web.pairing import EDIT, EDITING_FILE, PANEL, TOKEN_FILE, WATCH, read_token
from tests.support.browser import EARS, PHONE, open_page, peek, tap, wait_for_words
from tests.support.linked import FORMATS, THIS_COMPUTER, Linked, pair_as_release_3, pretend_a_network
from tests.support.waiting import wait_until

RIGHTS = (PANEL, WATCH, EDIT)


@pytest.fixture(autouse=True)
def network(monkeypatch):
    pretend_a_network(monkeypatch)


@pytest.fixture
def old(tmp_path):
    """A setup of release 0.3.0, with its three links and that of 0.1.0 in `plain`."""
    pair_as_release_3(tmp_path)
    with Linked(tmp_path) as served:
        served.plain = {right: served.links.url(right) for right in RIGHTS}
        served.plain["first"] = f"http://{served.address}/?token={read_token(tmp_path / TOKEN_FILE)}"
        yield served


def in_clear(url):
    return url.replace("https:", "http:")


def over_tls(url):
    return url.replace("http:", "https:")


def statuses(served, urls):
    return [served.fetch(url)[0] for url in urls]


def codes(served, app_link):
    status, content = served.fetch(app_link.replace("/caregiver", "/api/links"))
    return json.loads(content) if status == 200 else status


def test_a_new_setup_takes_a_token_in_clear_only_from_this_computer(tmp_path):
    with Linked(tmp_path) as new:
        urls = [new.links.url(right) for right in RIGHTS]
        new.restart()
        assert all(url.startswith("https://") for url in urls) and statuses(new, urls) == [200] * 3
        assert statuses(new, map(in_clear, urls)) == [403] * 3
        assert [new.fetch(in_clear(url), THIS_COMPUTER)[0] for url in urls] == [200] * 3
        handed = codes(new, urls[2])
        assert [handed[name]["url"] for name in (PANEL, WATCH, "trust")] == [*urls[:2], f"http://{new.address}/trust"]
        assert "PRIVATE" not in new.fetch(f"http://{new.address}/trust/p300d.crt")[1]


def test_an_address_that_a_command_adds_to_the_certificate_is_served_without_a_restart(tmp_path):
    with Linked(tmp_path) as new:
        new.links.authority.certify("192.168.1.20")  # as behind a router that forwards the port
        trust = ssl.create_default_context(cadata=new.links.to_trust())
        with trust.wrap_socket(
            socket.create_connection(("127.0.0.1", new.port)), server_hostname="192.168.1.20"
        ) as tls:
            assert ("IP Address", "192.168.1.20") in tls.getpeercert()["subjectAltName"]


def test_a_client_that_says_nothing_or_nonsense_holds_up_no_other(tmp_path):
    with Linked(tmp_path) as new, socket.create_connection(("127.0.0.1", new.port)):
        with socket.create_connection(("127.0.0.1", new.port)) as garbled:
            garbled.sendall(b"\x16" + bytes(200))
            garbled.recv(100)
        assert new.fetch(new.links.url(PANEL))[0] == 200


def test_the_trust_page_tells_whether_the_browser_trusts_and_gives_the_authority(tmp_path, browser):
    with Linked(tmp_path) as new:
        with browser.new_context(locale="de") as wary:
            page = wary.new_page()
            page.goto(new.links.trust_url())
            wait_for_words(page, "Dieses Gerät vertraut p300d noch nicht")
            with page.expect_download() as download:
                page.click("a[download]")
            assert download.value.path().read_text() == new.links.to_trust()
        with open_page(browser, new.links.trust_url()) as trusting:
            wait_for_words(trusting, "This device trusts p300d")


def test_an_old_setup_stays_as_it_is_until_asked(old):
    old.restart()
    assert statuses(old, old.plain.values()) == [200] * 4 and old.links.url(PANEL) == old.plain[PANEL]
    assert codes(old, old.plain[EDIT])["is_exposed"] and not (old.state_dir / "https").exists()


def test_during_the_move_an_old_link_learns_no_new_one_and_a_new_one_is_refused_in_clear(old):
    old.links.begin_move()
    new = [old.links.url(right) for right in RIGHTS]
    assert statuses(old, [*old.plain.values(), *new]) == [200] * 7
    assert statuses(old, map(in_clear, new)) == [403] * 3
    assert codes(old, old.plain[EDIT]) == codes(old, over_tls(old.plain[EDIT])) == {"is_old": True}
    assert codes(old, new[2])[PANEL]["url"] == new[0]


def test_only_the_person_s_own_tablet_ends_its_old_link_and_no_new_token_is_sent_in_clear(old, browser):
    def show_the_menu(page):
        assert old.boot
        old.show(["Lamp"])
        wait_for_words(page, "Lamp")

    with open_page(browser, old.plain[PANEL]) as before:
        show_the_menu(before)
        old.links.begin_move()
        link, sent = old.links.url(PANEL), []
        with open_page(browser, link) as other:
            wait_for_words(other, "Another panel is in use")
        old.restart()
        show_the_menu(before)

        before.context.on("request", lambda request: sent.append((request.url, request.headers)))
        old.heard.clear()
        after = before.context.new_page()
        after.goto(link)
        wait_for_words(before, "This screen is no longer paired")
        show_the_menu(after)
        clear = [each for each in sent if each[0].startswith("http:")]
        assert any(url.endswith("/name") for url, _ in clear) and link.partition("=")[2] not in repr(clear)
        old.restart()
        show_the_menu(after)
    assert len({owner.tablet for owner in old.owners[1:]}) == 1
    doors = (old.plain[PANEL], old.plain["first"], old.plain[EDIT].replace("/caregiver", "/api/links"))
    assert statuses(old, [*doors, *map(over_tls, doors)]) == [403] * 6


def test_a_phone_on_an_old_link_is_warned_for_a_week_and_rings_when_it_ends(old, browser):
    with open_page(browser, old.plain[WATCH], size=PHONE, script=EARS) as phone:
        old.links.begin_move()
        wait_for_words(phone, "the tablet has its old one still")
        old.links.close_old_links()
        wait_for_words(phone, "Days left: 7")
        phone.click("#words")
        assert not peek(phone, "ringing")
        week_old = replace(old.links.move, closing_since_s=time.time() - 7 * 86400)
        (old.state_dir / "next").write_bytes(week_old.encode())
        (old.state_dir / "next").replace(old.state_dir / MOVE_FILE)
        wait_for_words(phone, "This screen is no longer paired")
        assert peek(phone, "ringing") and "stopped answering" not in phone.inner_text("body")
        tap(phone, "#silence")
        assert not peek(phone, "ringing")
    assert old.links.move.phase is Phase.SECURE


def test_without_a_tablet_the_move_waits_for_none(tmp_path):
    pair_as_release_3(tmp_path)
    with Linked(tmp_path, panel=False) as leds:
        app = leds.links.url(EDIT)
        leds.links.begin_move()
        wait_until(lambda: codes(leds, app) == 403)
        assert statuses(leds, [app, leds.links.url(EDIT)]) == [200, 200]


def test_renewing_in_the_middle_of_the_move_ends_every_link(old):
    old.links.begin_move()
    given = [*old.plain.values(), *map(old.links.url, RIGHTS)]
    old.links.keep_tokens(renew=True)
    assert statuses(old, given) == [403] * 7 and old.links.url(PANEL).startswith("https://")
    assert old.fetch(old.links.url(PANEL))[0] == 200


def test_a_power_cut_as_the_old_tokens_end_leaves_the_new_links_and_is_made_good(old, monkeypatch):
    def cut(*_):
        raise SystemExit

    old.links.begin_move()
    link, token = old.links.url(PANEL), old.links.move.next_token
    old.server.stop()
    with monkeypatch.context() as failing, pytest.raises(SystemExit):
        failing.setattr(links_module, "store_token", cut)
        old.links.close_old_links()
    old.restart()
    assert statuses(old, [link, over_tls(old.plain[PANEL])]) == [200, 403]
    assert read_token(old.state_dir / EDITING_FILE) == token


@pytest.mark.parametrize("content", [b"", b"\0" * 99, b"[]", b'{"version": 1, "phase": "moving"}'])
def test_a_damaged_record_cuts_off_neither_kind_of_link(old, tmp_path, content):
    with Linked(tmp_path / "new") as new:
        urls = {old: old.plain[PANEL], new: new.links.url(PANEL)}
        for served, url in urls.items():
            served.server.stop()
            (served.state_dir / MOVE_FILE).write_bytes(content)
            served.restart()
            assert served.fetch(url)[0] == 200


def test_the_first_format_opens(old):
    shutil.copy(FORMATS / "links-v1.json", old.state_dir / MOVE_FILE)
    new = f"https://{old.address}/caregiver?token=0f1e2d3c4b5a69788796a5b4c3d2e1f0"
    assert statuses(old, [old.plain[PANEL], new]) == [200, 200]


def test_a_certificate_that_cannot_be_made_is_reported_and_the_old_link_goes_on(old):
    (old.state_dir / "https").touch()
    old.links.begin_move()
    wait_until(lambda: "Cannot keep the pages' certificate" in old.server.listening_trouble)
    assert old.fetch(old.plain[PANEL])[0] == 200


def test_a_certificate_in_the_config_of_release_3_stays_and_one_added_later_begins_the_move(old, tmp_path):
    folder = tmp_path / "third"
    pair_as_release_3(folder)
    https.make_authority(folder, ["127.0.0.1"], "bedroom")
    https.make_certificate(folder, ["127.0.0.1"])
    files = {"certificate": str(folder / "https/device.crt"), "key": str(folder / "https/device.key")}
    with Linked(folder, **files) as third:
        link = third.links.url(EDIT)
        assert link.endswith("=ffeeddccbbaa99887766554433221100")
        assert statuses(third, [link, in_clear(link)]) == [200, 403] and third.links.move.phase is Phase.INHERITED
    old.server.stop()
    with Linked(old.state_dir, port=old.port, **files) as later:
        assert later.links.move.phase is Phase.MOVING and later.fetch(old.plain[PANEL])[0] == 200
