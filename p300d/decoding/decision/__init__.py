"""Dynamic stopping makes every choice by EEG, from a belief about what the person is doing and the risk allowed.

docs/deciding.md explains it whole. Its constants stand in `policies` (what is risked) and `states` (how people act).
"""
