"""The names of p300d.devices.entities, where they first were."""

from p300d.devices.entities import ENTITY_ID, entity, entity_id

__all__ = ["ENTITY_ID", "entity", "entity_id"]
