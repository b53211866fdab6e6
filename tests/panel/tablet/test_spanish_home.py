"""A Spanish home in real time: Chromium, the daemon, the Cyton emulator and mosquitto."""

import json
import re

from p300d.web.pairing import stored_token
from tests.support.browser import EARS, PHONE, open_page, wait_for_words
from tests.support.configs import item
from tests.support.eyes import Eyes
from tests.support.house import PREFIX, House
from tests.support.media import photo, tone

MENU = (
    item("home", "Luz", 'zigbee2mqtt = "luz"')
    + item("home", "Me duele", 'say = "Me duele mucho."')
    + item("home", "María", 'picture = "maria.jpg"', 'sound = "maria.wav"')
    + item(
        "home",
        "Noche",
        'do = [{tasmota = "tele", action = "off"}, {entity = "cover.a", action = "close"}]',
        "confirm = true",
    )
    + item("home", "Escribir", 'opens = "speller"')
    + item("home", "Ayuda", 'opens = "help"')
)
ENGLISH = (
    r"\b(Home|Yes|sent|done|on|off|Space|Send|Delete|Leave|Clear|Paused|Waiting|connection|Caregiver|[Tt]ap|the)\b"
)
NOTE_TEXTS = """window.texts = new Set();
new MutationObserver(() => document.body && texts.add(document.body.innerText))
  .observe(document, { subtree: true, childList: true, attributes: true });"""


def test_a_photo_a_lamp_that_answers_and_a_voice_with_no_english(tmp_path, browser):
    (tmp_path / "maria.jpg").write_bytes(photo())
    (tmp_path / "maria.wav").write_bytes(tone())
    with House(tmp_path, panel="tablet", running=False, menu=MENU, speller='language = "es"') as house:
        person, url = house.person, f"http://127.0.0.1:{house.page_port}/{{}}?token={stored_token(house.state_dir)}"
        person.brain.strength = 3
        house.start()
        house.wait_fault("panel")
        with open_page(browser, url.format(""), script=EARS + NOTE_TEXTS) as page:
            eyes = Eyes(page, house)
            page.mouse.click(5, 5)
            house.wait_well()
            house.listener.publish("zigbee2mqtt/luz", '{"state": "OFF"}')
            wait_for_words(page, "apagado")
            house.wait(lambda: page.evaluate("document.querySelector('img')?.naturalWidth") == 256)

            person.wish("luz")
            eyes.watch_until(lambda: house.listener.on("zigbee2mqtt/luz/set"))
            house.listener.publish("zigbee2mqtt/luz", '{"state": "ON"}')
            eyes.watch_until(lambda: "encendido" in page.inner_text("#grid"))
            person.wish("me-duele", "maría", "noche", "escribir")
            eyes.watch_until(lambda: house.status["state"] == "writing" and "Espacio" in page.inner_text("#grid"))
            assert page.evaluate("spoken") == [["Me duele mucho.", "es_MX"]] and page.evaluate("ringing") == 1  # María
            (order,) = map(json.loads, house.listener.texts(PREFIX + "entity/command"))
            assert (order["entity"], order["action"]) == ("cover.a", "close_cover") and order["expires"]
            assert house.listener.texts("cmnd/tele/POWER") == ["OFF"]

            with open_page(browser, url.format("caregiver"), size=PHONE) as caregiver:
                wait_for_words(caregiver, "no answer")
                rows = caregiver.locator("#recent span").all_inner_texts()
                assert rows == ["Noche", "no answer", "María", "said", "Me duele mucho.", "said", "Luz", "done"]
            address = page.url.partition("?")[0] + "media/0123456789abcdef"
            assert [page.request.get(address + query).status for query in ("", "?" + url.partition("?")[2])] == [
                403,
                404,
            ]

            house.control("pause")
            wait_for_words(page, "En pausa")
            assert house.stop() == 0
            wait_for_words(page, "Sin conexión")
            texts = "\n".join(page.evaluate("[...texts]"))
            assert "Luz: hecho" in texts and "¿Noche?" in texts and not re.findall(ENGLISH, texts)
        assert "duele" not in house.log.replace("me-duele", "") and "Me duele mucho." in house.stored("words.json")
