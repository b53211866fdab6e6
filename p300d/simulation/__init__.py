"""This package simulates a person and the devices around them."""
