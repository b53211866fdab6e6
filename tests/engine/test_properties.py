"""Whatever happens, in whatever order: no command without evidence or its yes, and nobody stranded in silence."""

from hypothesis import given, settings
from hypothesis import strategies as st

from p300d.alerts.stranding import SILENCED_S
from p300d.engine import effects as do
from p300d.engine import events as on
from tests.support.world import bedroom, calibrated_model, spoil

SWITCHES = ["amplifier_on", "panel_linked", "broker_on"]
WORDS = ["pause", "resume", "resume", "acknowledge", "calibrate", "rest", "pause 1", "lamp", "door", "yes", ""]
EVENTS = st.one_of(
    st.builds(on.Control, st.sampled_from(WORDS)),
    st.builds(on.ActSettled, st.integers(0, 3), st.booleans()),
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
        if isinstance(effect, do.Screen):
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
