"""The home: the broker link, commands and Home Assistant discovery."""
