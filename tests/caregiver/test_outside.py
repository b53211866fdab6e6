"""Contacts and events, as the app edits them."""

from p300d.config.loading import load_config
from tests.caregiver.test_editing import TEXT, App

ADDRESS = "json://127.0.0.1:1/s3cr3t"
BELL = '\n[[event]]\ntopic = "bell"\ntext = "Ring"\noffers = "tv"\n[event.payload]\naction = "single"\n'


def test_a_contact_is_added_given_a_new_address_and_removed_and_no_address_comes_back(tmp_path):
    app = App(tmp_path)
    answers = [app.edit("add_contact", fields={"name": "Tom", "notify": [ADDRESS + end]}) for end in "12"]
    assert [contact.urls for contact in load_config(app.path).contacts] == [(ADDRESS + "2",)]
    for name, address, field in (("", ADDRESS, "name"), ("Ann", "s3cr3t", "notify"), ("Ann", "x://s3cr3t", "notify")):
        answers.append(app.edit("add_contact", fields={"name": name, "notify": [address]}))
        assert [error["field"] for error in answers[-1][1]["errors"]] == [f"contact.{field}"]
    assert "s3cr3t" not in str(answers)
    assert app.edit("remove_contact", index=0)[0] == 200 and app.path.read_text() == TEXT


def test_an_event_outlives_the_menu_that_it_offered_and_is_removed_whole(tmp_path):
    app, payload = App(tmp_path, (TEXT + BELL).encode()), {"Button1": {"Action": 1}}
    assert app.edit("add_event", fields={"topic": "a", "payload": payload, "text": "Gate", "offers": None})[0] == 200
    assert app.edit("remove", index=1)[0] == 200
    assert [(each.payload, each.offers) for each in load_config(app.path).events] == [
        ({"action": "single"}, ""),
        (payload, ""),
    ]
    assert app.edit("remove_event", index=0)[0] == 200 and "single" not in app.path.read_text()
