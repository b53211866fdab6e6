import json
import tomllib

from hypothesis import given
from hypothesis import strategies as st

from p300d.config.document import read_document
from p300d.config.menus.items import Entry
from p300d.config.problems import Problems
from p300d.config.schema import SECTIONS
from p300d.errors import InputError
from tests.support.configs import HOME, ROOT, item, parsed

EVERY_KEY = (ROOT / "tests/formats/config-v1.toml").read_text()
MARKS = st.sampled_from([*"\"'[]{}=.,#\\\n “”~/+", '"""', "'''", "[[menu.home]]", "[menu]", "menu", "true", "\u00a0"])
VALUES = st.recursive(
    st.text(max_size=12) | st.integers() | st.booleans() | st.floats(allow_nan=False, allow_infinity=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3),
    max_leaves=6,
)


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml(key)} = {toml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",  # it's [a] \"note\n".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def loads_soundly_or_is_refused(text):
    try:
        menus = parsed(text).menus
    except InputError:
        return
    assert next(iter(menus)) == "home"
    for items in menus.values():
        assert len({entry.id for entry in items}) == len(items)
        for entry in items:
            assert entry.label and entry.id.split() == [entry.id]
            assert entry.opens in ("", "back", "speller", "sleep", "rest", "help", *menus)
            assert not entry.command or not set(entry.command.topic) & set("+#\0")


@given(st.lists(st.tuples(st.integers(0, len(EVERY_KEY)), st.integers(0, 12), MARKS | st.text(max_size=3)), max_size=4))
def test_any_edit(edits):
    text = EVERY_KEY
    for at, cut, inserted in edits:
        text = text[:at] + inserted + text[at + cut :]
    loads_soundly_or_is_refused(text)


@given(st.lists(MARKS | st.text(max_size=3), max_size=30))
def test_any_text(parts):
    loads_soundly_or_is_refused("".join(parts))


KEYS = [f"{name}.{key}" for name, model in SECTIONS.items() for key in model.model_fields]


@given(st.sampled_from([*KEYS, *SECTIONS, "name", "version", "state_dir", "menu", "menu.home", "menus"]), VALUES)
def test_any_value_of_a_setting(key, value):
    loads_soundly_or_is_refused(f"{key} = {toml(value)}\n{HOME}")


@given(st.dictionaries(st.sampled_from(list(Entry.model_fields)), VALUES | st.text(max_size=8), max_size=3))
def test_any_values_of_an_item(entry):
    lines = [f"{key} = {toml(value)}" for key, value in ({"label": "A"} | entry).items()]
    loads_soundly_or_is_refused("\n".join(["[[menu.home]]", *lines]))


@given(VALUES.map(toml) | st.sampled_from(["'''\n[a]\nb = 1 # ''''", '"""a\\\n  b = "c" \\""""', "'\\'"]))
def test_valid_toml_is_read_as_tomllib_reads_it(value):
    text = item("home", "A", f"payload = {value}  # [note", "topic = 'a'")
    problems = Problems()
    assert read_document(text, problems) == tomllib.loads(text)
    assert not problems
    assert problems.line(("menu", "home", 0, "topic")) == text.count("\n")


NAMES = ["home", "a", "b", "c"]


@given(st.lists(st.sets(st.sampled_from([*NAMES, "back"]), max_size=2), min_size=4, max_size=4))
def test_in_menus_that_load_the_person_can_always_get_home(ways):
    opens = {name: way - {name} for name, way in zip(NAMES, ways, strict=True)}
    opens["home"] = {"a", "b", "c"}
    lines = [item(name, f"To {other}", f'opens = "{other}"') for name in NAMES for other in sorted(opens[name])]

    def gets_home(path, tried):
        if path[-1] == "home":
            return True
        onward = {path[:-1] if way == "back" else (*path, way) for way in opens[path[-1]]}
        return any(gets_home(new, tried | {new}) for new in onward - tried if len(new) < 7)

    free = all(gets_home(("home", name), set()) for name in NAMES[1:])
    try:
        parsed("".join(lines) + "".join(item(name, f"Do {name}") for name in NAMES))
    except InputError as error:
        assert "cannot be left" in str(error)
        assert not free
    else:
        assert free
