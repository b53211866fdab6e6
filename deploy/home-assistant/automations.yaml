# Examples for a p300d named "bedroom". Change the entities to your own. docs/home-assistant.md explains them.
# The first three listen for items that have that id and no device of their own. An item that opens a menu sends nothing.
# None names an entity of p300d's, since Home Assistant chooses those ids.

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

- id: p300d_chat
  alias: "p300d: pass on a chat message"
  mode: queued
  triggers:
    - trigger: event
      event_type: telegram_text # from the chats that the Telegram bot allows
  actions:
    - action: mqtt.publish
      data:
        topic: p300d/bedroom/notice
        # With a contact's name as "from", the person can reply to it.
        payload: "{{ {'text': trigger.event.data.text, 'from': trigger.event.data.from_first} | to_json }}"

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
              message: "{{ ('Calling for help. ' ~ trigger.payload_json.reason) if trigger.payload_json.get('reason') else 'Calling for help' }}"
              data: &p300d_loud
                tag: p300d-alarm
                priority: high
                ttl: 0
                channel: alarm_stream # Android: as loud as an alarm clock, and through Do Not Disturb
                push:
                  sound: { name: default, critical: 1, volume: 1.0 } # iPhone: even when muted
          - wait_for_trigger:
              - trigger: mqtt
                topic: p300d/bedroom/status
                value_template: "{{ 'calling' if value_json.get('help') else 'over' }}"
                payload: over
            timeout: &p300d_gap "{{ [15 * 2 ** ([repeat.index, 6] | min), 900] | min }}"
        until: "{{ wait.trigger is not none }}"

- id: p300d_stranded
  alias: "p300d: stranded, to the phone"
  mode: single
  max_exceeded: silent
  triggers:
    - trigger: mqtt
      topic: p300d/bedroom/status
      value_template: &p300d_alarm "{{ 'alarm' if value_json.get('alarm') else 'over' }}"
      payload: alarm
  actions:
    - repeat:
        sequence:
          - action: notify.mobile_app_phone
            data:
              title: Bedroom
              message: "{{ trigger.payload_json.stranded }}"
              data: *p300d_loud
          - wait_for_trigger:
              - trigger: mqtt
                topic: p300d/bedroom/status
                value_template: *p300d_alarm
                payload: over
            timeout: *p300d_gap
        until: "{{ wait.trigger is not none }}"

- id: p300d_offline
  alias: "p300d: offline, to the phone"
  # No message comes when the broker dies with p300d. So this looks at the device's sensors, whatever their ids are.
  mode: single
  max_exceeded: silent
  triggers:
    - trigger: time_pattern
      seconds: /20
  variables:
    sensors: >-
      {{ integration_entities('mqtt') | select('match', 'binary_sensor')
         | select('is_device_attr', 'name', 'p300d bedroom') | list }}
  conditions:
    # Finding no sensor at all rings too, so a wrong name does not go unnoticed.
    - condition: template
      value_template: >-
        {{ not sensors | reject('is_state', 'unavailable') | list
           and not expand(sensors) | selectattr('last_changed', '>', now() - timedelta(minutes=2)) | list }}
  actions:
    - repeat:
        sequence:
          - action: notify.mobile_app_phone
            data:
              title: Bedroom
              message: p300d is offline
              data: *p300d_loud
          - wait_template: >-
              {{ now() and integration_entities('mqtt') | select('match', 'binary_sensor')
                 | select('is_device_attr', 'name', 'p300d bedroom') | reject('is_state', 'unavailable') | list | count > 0 }}
            timeout: *p300d_gap
        until: "{{ wait.completed }}"
