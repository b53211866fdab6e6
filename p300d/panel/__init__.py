"""The panel presents the stimuli. It speaks one protocol over serial, MQTT and WebSocket."""
