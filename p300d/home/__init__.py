"""This package speaks MQTT to the home: the broker link, commands, and Home Assistant discovery."""
