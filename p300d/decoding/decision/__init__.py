"""The one rule by which anything is chosen: a belief about what the person is doing, and what each choice may risk.

docs/deciding.md explains it whole. Its constants stand in `policies` (what is risked) and `states` (how people act).
"""
