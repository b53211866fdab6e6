"""This package wires the real devices to the engine, and keeps the service running."""
