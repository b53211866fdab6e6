"""A room where the person chooses by touch: the quickest way to put a dialogue through its paces."""

from p300d.simulation.brain import SyntheticBrain
from p300d.simulation.person import Person
from p300d.simulation.world import World
from tests.support.configs import parsed
from tests.support.world import cell_of


def by_touch(menu, settings="", **options):
    effects, config = [], parsed(f'[amplifier]\nboard = "none"\n[panel]\ntouch = true\n{settings}\n{menu}')
    world = World(config, Person(SyntheticBrain(0)), None, observer=effects.append, **options)
    world.effects = effects
    assert world.run(5, lambda: world.status.get("scanning"))
    world.run(2)
    return world


def ids_on(world):
    return [cell["id"] for cell in world.panel.view["cells"]]


def touch(world, *item_ids):
    """Each, and then waits for the next screen."""
    for item_id in item_ids:
        world.panel.touch(cell_of(world, item_id))
        assert world.run(1, lambda: world.panel.state in ("chose", "failed")), item_id
        assert world.run(10, lambda: world.panel.state not in ("chose", "failed"))
        world.run(1.5)
