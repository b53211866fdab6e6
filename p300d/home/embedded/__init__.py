"""The embedded broker serves a home that has no MQTT broker of its own."""
