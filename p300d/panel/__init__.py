"""The panel: one protocol over serial, MQTT and WebSocket."""
