blueprint:
  name: "p300d: work these entities"
  description: >-
    Carries out the items of a p300d that have `entity`, and tells it each entity's state. It acts only on the entities
    listed here, and only while a command is fresh. Both computers must have the right time.
  domain: automation
  input:
    name:
      name: Name
      description: As in p300d's topics, such as bedroom.
      selector:
        text:
    entities:
      name: Entities
      description: All that the person may work.
      selector:
        entity:
          multiple: true

mode: parallel
max: 100

trigger_variables:
  name: !input name
variables:
  entities: !input entities

triggers:
  - trigger: mqtt
    id: command
    topic: "p300d/{{ name }}/entity/command"
  - trigger: state
    id: change
    entity_id: !input entities
    to:
  - trigger: mqtt
    id: start
    topic: "p300d/{{ name }}/availability"
    payload: online
  - trigger: homeassistant
    id: start
    event: start

conditions:
  - condition: template
    value_template: >-
      {% set order = trigger.payload_json if trigger.payload_json is defined else none %}
      {{ trigger.id != 'command' or (
         order is mapping and order.get('entity') is string and order.entity in entities
         and 0 < as_timestamp(order.get('expires', ''), 0) - as_timestamp(now()) < 4) }}
  # Nothing may reach past that one entity: not another target, a list of them, nor another script.
  - condition: template
    value_template: >-
      {% set order = trigger.payload_json if trigger.id == 'command' else {} %}
      {% set action, data = order.get('action'), order.get('data', {}) %}
      {{ trigger.id != 'command' or (
         action is string and action is match('[a-z0-9_]+$') and action not in ['reload', 'join', 'apply', 'create']
         and (not order.entity.startswith('script.') or action in ['turn_on', 'turn_off', 'toggle'])
         and data is mapping
         and not data | select('in', ['entity_id', 'device_id', 'area_id', 'floor_id', 'label_id']) | list
         and not data.values() | select('iterable') | reject('string') | list) }}

actions:
  - if: "{{ trigger.id == 'command' }}"
    then:
      - action: "{{ trigger.payload_json.entity.split('.')[0] }}.{{ trigger.payload_json.action }}"
        target:
          entity_id: "{{ trigger.payload_json.entity }}"
        data: "{{ trigger.payload_json.get('data', {}) }}"
  - repeat:
      for_each: >-
        {{ entities if trigger.id == 'start'
           else [trigger.entity_id if trigger.id == 'change' else trigger.payload_json.entity] }}
      sequence:
        - action: mqtt.publish
          data:
            topic: "p300d/{{ name }}/entity/{{ repeat.item }}/state"
            payload: "{{ states(repeat.item) }}"
            retain: true
