"""`p300d panel` between Chromium and the real daemon."""

import subprocess

from tests.support.browser import open_page, set_hidden, wait_for_words
from tests.support.cli import P300D
from tests.support.eyes import Eyes
from tests.support.house import LAMP, House
from tests.support.waiting import free_port


def test_a_person_chooses_through_the_relay(tmp_path, browser):
    with House(tmp_path, panel="tablet", running=False) as house:  # with "mqtt" it would add a simulated panel
        house.write_config()
        house.config_path.write_text(house.config_path.read_text().replace('kind = "tablet"', 'kind = "mqtt"'))
        house.start()
        options = ["--broker", house.broker.address, "--name", "Bedroom", "--state-dir", tmp_path / "relay"]
        command = [P300D, "panel", *options, "--listen", f"127.0.0.1:{free_port()}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as relay:
            try:
                url = next(line for line in relay.stdout if line.startswith("http")).strip()
                with open_page(browser, url) as page:
                    eyes = Eyes(page, house)
                    wait_for_words(page, "Lamp")
                    house.wait_state("choosing")
                    set_hidden(page, True)
                    assert "hidden" in house.wait_fault("panel")
                    set_hidden(page, False)
                    house.person.wish("lamp")
                    eyes.watch_until(lambda: house.commands and house.person.content)
            finally:
                relay.terminate()
            log = relay.stderr.read()
        assert (relay.returncode, log) == (0, "Connected to the broker.\n")
        house.listener.catch_up()
        assert (house.commands, house.selections, house.person.chosen) == ([LAMP], ["lamp"], ["lamp"])
