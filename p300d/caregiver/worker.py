"""Does one request of the app. The daemon runs it as a program of low priority, so that no upload holds up a flash.

Its input is a line of JSON, and then what was sent. Its output is a line of JSON for the daemon, and then the answer.
"""

import json
import re
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from p300d.caregiver.announced import survey
from p300d.caregiver.boards import add_boards
from p300d.caregiver.config_file import ChangedMeanwhile, ConfigFile
from p300d.caregiver.editing import Editor
from p300d.caregiver.overview import overview
from p300d.caregiver.uploads import fresh_picture, fresh_sound, fresh_writing
from p300d.config.problems import ConfigError, Place
from p300d.config.schema import Config
from p300d.config.values import is_emoji
from p300d.errors import InputError
from p300d.files import reason

Json = dict[str, Any]


class Request:
    def __init__(self, file: ConfigFile, revision: str, sent: bytes) -> None:
        self._file, self._revision, self._sent = file, revision, sent
        self._editor: Editor | None = None
        self.saved: Config | None = None

    def answer(self, task: str) -> tuple[int, Json]:
        """An HTTP status, and its JSON."""
        try:
            return 200, self._carry_out(task)
        except ChangedMeanwhile as error:
            return 409, _refusal(str(error))
        except ConfigError as error:
            return 422, {"errors": [self._beside_its_field(*found) for found in error.found]}
        except InputError as error:
            return 422, _refusal(self._without_paths(str(error)))
        except OSError as error:
            return 500, _refusal(f"It could not be saved: {reason(error)}. Ask the technician to look.")

    def _carry_out(self, task: str) -> Json:
        file = self._file
        if task == "picture":
            return {"name": file.keep_media(fresh_picture(self._sent), ".jpg")}
        if task == "sound":
            return {"name": file.keep_media(fresh_sound(self._sent), ".wav")}
        config = file.config()
        if task == "devices":
            return {"devices": [asdict(device) for device in survey(config)]}
        if task == "config":
            return overview(file, config)
        if self._revision != file.revision:
            raise ChangedMeanwhile
        left_out = []
        if task == "undo":
            file.undo()
        else:
            left_out = self._edit(task, config)
        self.saved = file.config()
        return overview(file, self.saved) | {"left_out": left_out}

    def _edit(self, task: str, config: Config) -> list[str]:
        editor = self._editor = Editor(self._file.text, config)
        left_out = []
        if task == "boards":
            left_out = add_boards(self._sent, editor, config, self._keep)
        elif task == "writing":
            editor.set("speller.writing", self._keep(fresh_writing(self._sent), ".txt"))
        else:
            try:
                self._apply(editor, json.loads(self._sent))
            except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
                raise InputError("That is no change that p300d knows. Reload the page.") from None
        self._file.save(editor.text)
        return left_out

    def _apply(self, editor: Editor, edit: Json) -> None:
        menu, fields = edit.get("menu", ""), self._with_uploads(edit.get("fields", {}))
        match edit["do"]:
            case "add":
                editor.add(menu, fields)
            case "add_menu":
                editor.add_menu(menu, fields)
            case "change":
                editor.change(menu, int(edit["index"]), fields)
            case "move":
                editor.move(menu, int(edit["index"]), int(edit["to"]))
            case "move_to_menu":
                editor.move_to_menu(menu, int(edit["index"]), edit["to"])
            case "remove":
                editor.remove(menu, int(edit["index"]))
            case "settings":
                editor.settle(fields)
            case other:
                raise KeyError(other)

    def _with_uploads(self, fields: Json) -> Json:
        """The page names a file only as an upload did, never by its path."""
        named = {key: fields[key] for key in ("picture", "sound") if fields.get(key) is not None}
        return fields | {key: self._file.media_path(name) for key, name in named.items() if not is_emoji(name)}

    def _keep(self, content: bytes, ending: str) -> str:
        return self._file.media_path(self._file.keep_media(content, ending))

    def _beside_its_field(self, place: Place, line: int, words: str) -> Json:
        if self._editor is None:  # a hand edit's, whose words may quote anything
            return {"field": "", "words": f"The config file has an error on line {line}. Ask the technician to fix it."}
        is_of_item = place[:3] == self._editor.edited and len(place) > 3
        field = place[3] if is_of_item else "" if place[:1] == ("menu",) else ".".join(map(str, place))
        return {
            "field": field,
            "words": self._without_paths(re.sub(r" (Add these lines|To reach it, add):.*", "", words, flags=re.S)),
        }

    def _without_paths(self, words: str) -> str:
        folders = {str(self._file.path.parent), str(self._file.path.resolve().parent)} - {"/"}
        for folder in sorted(folders, key=len, reverse=True):
            words = re.sub(re.escape(folder) + r"/(\S*/)?", "", words)
        return words


def _refusal(words: str) -> Json:
    return {"errors": [{"field": "", "words": words}]}


def main() -> None:
    job = json.loads(sys.stdin.buffer.readline())
    try:
        request = Request(
            ConfigFile(Path(job["path"]), Path(job["state_dir"])), job["revision"], sys.stdin.buffer.read()
        )
        status, answer = request.answer(job["task"])
        media = None if request.saved is None else [str(file) for file in request.saved.media]
    except InputError:
        status, answer, media = 500, _refusal("The config file cannot be read. Ask the technician to look."), None
    print(json.dumps({"status": status, "media": media}), json.dumps(answer), sep="\n")


if __name__ == "__main__":
    main()
