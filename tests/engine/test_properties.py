"""Whatever happens, in whatever order: no command without evidence or its yes, and nobody stranded in silence."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st

from p300d.alerts.stranding import SILENCED_S
from p300d.engine import effects as do
from p300d.engine import events as on
from p300d.engine.screen import Screen
from p300d.menus import Fate
from tests.support.world import bedroom, calibrated_model, spoil

SWITCHES = ["amplifier_on", "panel_linked", "broker_on"]
WORDS = ["pause", "resume", "resume", "acknowledge", "calibrate", "rest", "pause 1", "lamp", "door", "yes", ""]
WORDS += ["ask", "trial", "practice"]
EVENTS = st.one_of(
    st.builds(on.Control, st.sampled_from(WORDS)),
    st.builds(on.ActSettled, st.integers(0, 3), st.sampled_from(Fate)),
    st.builds(on.FlashLit, st.integers(0, 200), st.floats(-5, 100)),
    st.builds(on.Fault, st.sampled_from(["broker", "disk", "amplifier"]), st.sampled_from(["", "", "Trouble."])),
    st.builds(on.PanelReady, st.sampled_from([1, 8, 36, 64, 64]), st.booleans()),
    st.builds(on.Trained, st.integers(0, 3), st.none()),
    st.builds(
        on.RolledBack, st.sampled_from([0, 1]).map(lambda have: calibrated_model() if have else None), st.just(True)
    ),
)
STEPS = st.one_of(
    st.tuples(st.just("tell"), EVENTS),
    st.tuples(st.just("switch"), st.sampled_from(SWITCHES), st.booleans()),
    st.tuples(st.just("lose"), st.sampled_from([1, 30, 255, 256, 258])),
    st.tuples(st.just("spoil"), st.sets(st.integers(0, 7)), st.sampled_from([0.0, float("nan"), float("inf"), 1e9])),
    st.tuples(st.just("reboot")),
    st.tuples(st.just("loud"), st.sampled_from([1.0, 6.0])),
    st.tuples(st.just("hold up"), st.floats(0, 10)),
    st.tuples(st.just("wait")),
)
PLANS = st.lists(st.tuples(st.floats(0, 8), STEPS), min_size=3, max_size=12)
FEWER = settings(max_examples=settings().max_examples // 2)  # each is a minute of use


def play(world, plan):
    world.run(4)
    for wait_s, (kind, *details) in plan:
        world.run(wait_s)
        if kind == "tell":
            world.tell(*details)
        elif kind == "switch":
            setattr(world, *details)
        elif kind == "lose":
            world.to_lose += details[0]
        elif kind == "spoil":
            spoil(world.person.brain, *details)
        elif kind == "loud":
            world.person.brain.loudness = details[0]
        elif kind == "reboot":
            world.panel.reboot(world.now_s)
        elif kind == "hold up":
            world.hold_up(*details)
        elif kind == "press":
            world.press(*details)
        elif kind == "touch":
            world.panel.touch(*details)
        elif kind == "wireless":
            world.tell(on.ButtonMoved(*details, world.now_s))
    world.run(5)


@FEWER
@given(PLANS)
def test_nothing_is_commanded_when_nobody_attends(plan):
    world = bedroom()
    play(world, plan)
    assert not [effect for effect in world.effects if isinstance(effect, do.Act)]


@FEWER
@given(PLANS)
def test_every_door_command_rests_on_two_selections_in_a_row(plan):
    world = bedroom()
    world.person.wish(*["door"] * 10)
    play(world, plan)
    cells, leaders, numbers = (), [], []  # each selection's leader at its end, with its posterior
    for effect in world.effects:
        if isinstance(effect, Screen):
            cells = effect.cells
        elif isinstance(effect, do.Evidence):
            if effect.posterior.max() < 0.1 and (not leaders or leaders[-1][1] >= 0.999):
                leaders.append(None)
            leaders[-1:] = [(cells[effect.posterior.argmax()].id, effect.posterior.max())]
        elif isinstance(effect, do.Act):
            assert effect.item.id == "door"
            assert [(item, belief >= 0.999) for item, belief in leaders[-2:]] == [("door", True), ("yes", True)]
            numbers.append(effect.number)
            leaders = []
    assert len(set(numbers)) == len(numbers)


@FEWER
@given(st.sampled_from([(), ("tv",), ("write",), ("door",), ("sleep",)]), PLANS)
def test_help_can_be_chosen_or_it_is_paused_or_the_alarm_sounds(wishes, plan):
    world = bedroom()
    world.person.wish(*wishes)
    world.run(12)
    play(world, plan)
    world.person.need("help")
    is_answered = world.run(90, lambda: world.status["help"] or world.status["alarm"])
    assert is_answered or world.status["state"] == "paused" or world.status["stranded"], world.status
    if not is_answered and world.status["state"] != "paused":  # a pause has just ended, or the alarm was silenced
        assert world.run(SILENCED_S, lambda: world.status["help"] or world.status["alarm"])


HAND_STEPS = st.one_of(
    st.tuples(st.just("press"), st.sampled_from([0.01, 0.2, 0.2, 0.2, 4.0, 40.0])),
    st.tuples(st.just("touch"), st.integers(0, 63)),
    st.tuples(st.just("wireless"), st.sampled_from(["down", "up", "press", "hold"])),
    st.tuples(st.just("tell"), st.builds(on.Control, st.sampled_from(["wake", "ask", "trial", "stop"]))),
)


@FEWER
@given(
    st.sampled_from(["go", "count"]),
    st.lists(st.tuples(st.floats(0, 4), STEPS | HAND_STEPS | HAND_STEPS), min_size=3, max_size=12),
)
def test_each_command_by_hand_has_its_own_press_the_door_two_and_a_hold_always_calls(choose, plan):
    world = bedroom(f'[panel]\nchoose = "{choose}"\ntouch = true\n[switch]\ntopic = "thumb"')
    world.person.looking = False
    play(world, plan)
    presses = sum(kind in ("press", "touch", "wireless") for _, (kind, *_) in plan)
    acts = [effect.item for effect in world.effects if isinstance(effect, do.Act)]
    assert sum(1 + item.confirm for item in acts) <= presses
    world.tell(on.Control("acknowledge"))
    world.tell(on.ButtonMoved("hold", world.now_s))
    assert world.status["help"]


GO_EVENTS = st.one_of(
    st.builds(on.Control, st.sampled_from(["wake", "ask", "trial", "calibrate", "rest", "resume"])),
    st.builds(on.PanelReady, st.sampled_from([1, 6, 8, 12, 16, 36, 64]), st.booleans(), rings=st.booleans()),
)


@FEWER
@given(
    st.sampled_from([(), ("tv",), ("write",), ("door",), ("sleep",)]),
    st.lists(st.tuples(st.floats(0, 5), STEPS | st.tuples(st.just("tell"), GO_EVENTS)), min_size=3, max_size=8),
)
def test_with_go_no_command_comes_without_a_ring_and_nothing_flashes_beside_go(wishes, plan):
    world = bedroom('[panel]\nchoose = "go"')
    world.person.wish(*wishes)
    play(world, plan)
    screen = Screen()
    for effect in world.effects:
        if isinstance(effect, Screen):
            screen = effect
            if (go := screen.go) is not None:
                apart = (
                    math.dist(divmod(go, screen.columns), divmod(cell, screen.columns)) for cell in screen.flashing
                )
                assert sorted(apart)[1] >= 2
        elif isinstance(effect, do.Act) and screen.go is not None and screen.text is None:
            assert len(screen.ring) == 1
