import shutil

from PIL import Image

from p300d.config.loading import load_config
from p300d.demo.rehearsal import copy_config, shipped_home


def test_the_copy_has_the_menus_and_their_pictures_and_nothing_of_the_room(tmp_path):
    home, scratch = tmp_path / "home", tmp_path / "scratch"
    (home / "photos").mkdir(parents=True)
    scratch.mkdir()
    Image.new("RGB", (9, 9)).save(home / "photos" / "a.png")
    with shutil.copy(shipped_home(), home / "home.toml").open("a") as file:
        for label, picture in (("Near", "photos/a.png"), ("Far", home / "photos" / "a.png")):
            file.write(f'\n[[menu.tv]]\nlabel = "{label}"\npicture = "{picture}"\n')
    original = load_config(home / "home.toml")
    copy = load_config(copy_config(home / "photos" / ".." / "home.toml", scratch, "127.0.0.1:0"), with_media=True)
    commands = [[[item.commands for item in items] for items in each.menus.values()] for each in (original, copy)]
    assert commands[0] == commands[1] and copy.media == [scratch / "config" / "photos" / "a.png"]
    assert copy.mqtt.embedded and not copy.amplifier.has_eeg and copy.state_dir.is_relative_to(scratch)
