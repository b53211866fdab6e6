# Examples for a p300d named "bedroom". Change the entities to your own. docs/home-assistant.md explains them.
# The first three listen for items that have that id and no device of their own. An item that opens a menu sends nothing.

- id: p300d_lamp
  alias: "p300d: lamp"
  triggers:
    - trigger: mqtt
      topic: p300d/bedroom/selection
      value_template: "{{ value_json.item }}"
      payload: lamp
  actions:
    - action: light.toggle
      target:
        entity_id: light.bedroom_lamp

- id: p300d_door
  alias: "p300d: door"
  triggers:
    - trigger: mqtt
      topic: p300d/bedroom/selection
      value_template: "{{ value_json.item }}"
      payload: open-the-door
  conditions:
    # Refuses a selection that was held up on its way. Both computers must have the right time.
    - condition: template
      value_template: "{{ 0 < as_timestamp(trigger.payload_json.expires) - as_timestamp(now()) < 4 }}"
  actions:
    - action: lock.unlock
      target:
        entity_id: lock.front_door

- id: p300d_tv
  alias: "p300d: next channel"
  triggers:
    - trigger: mqtt
      topic: p300d/bedroom/selection
      value_template: "{{ value_json.item }}"
      payload: next-channel
  actions:
    - action: media_player.media_next_track
      target:
        entity_id: media_player.bedroom_tv

- id: p300d_message
  alias: "p300d: message to the phone"
  mode: queued
  triggers:
    - trigger: mqtt
      topic: p300d/bedroom/message
  actions:
    - action: notify.mobile_app_phone
      data:
        title: Bedroom
        # The quotation marks keep Home Assistant from taking the text for a number, or the app for one of its commands.
        message: "“{{ trigger.payload }}”"

- id: p300d_help
  alias: "p300d: call for help to the phone"
  # The call repeats every 10 s, but a phone takes only 500 pushes a day. So one run repeats, with growing gaps.
  mode: single
  max_exceeded: silent
  triggers:
    - trigger: mqtt
      topic: p300d/bedroom/help
      value_template: "{{ 'calling' if value_json.calling else 'over' }}"
      payload: calling
  actions:
    - repeat:
        sequence:
          - action: notify.mobile_app_phone
            data:
              title: Bedroom
              message: Calling for help
              data: &p300d_loud
                tag: p300d-alarm
                priority: high
                ttl: 0
                channel: alarm_stream # Android: as loud as an alarm clock, and through Do Not Disturb
                push:
                  sound: { name: default, critical: 1, volume: 1.0 } # iPhone: even when muted
          - wait_template: "{{ is_state('binary_sensor.p300d_bedroom_help', 'off') }}"
            timeout: "{{ [15 * 2 ** ([repeat.index, 6] | min), 900] | min }}"
        until: "{{ wait.completed }}"

- id: p300d_offline
  alias: "p300d: stranded or offline, to the phone"
  mode: restart
  triggers:
    - trigger: state
      entity_id: binary_sensor.p300d_bedroom_stranded
      to: "on"
    - trigger: state
      entity_id: binary_sensor.p300d_bedroom_stranded
      to: "unavailable"
      for: "00:02:00"
  actions:
    - repeat:
        sequence:
          - action: notify.mobile_app_phone
            data:
              title: Bedroom
              message: "{{ trigger.to_state.attributes.get('words') or 'p300d is offline' }}"
              data: *p300d_loud
          - wait_template: "{{ is_state('binary_sensor.p300d_bedroom_stranded', 'off') }}"
            timeout: "{{ [15 * 2 ** ([repeat.index, 6] | min), 900] | min }}"
        until: "{{ wait.completed }}"
