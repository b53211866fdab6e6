"""Dynamic stopping makes every choice by EEG, from a belief about what the person is doing and the risk allowed.

docs/deciding.md gives the outline and a worked example, and `belief` has the equations. The constants stand in
`policies` (what is risked) and `states` (how people act).
"""
