"""A small disk of its own, which can be filled or made read-only."""

import contextlib
import shutil
import subprocess

import pytest


@contextlib.contextmanager
def mounted(folder):
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=20m", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


@contextlib.contextmanager
def full(folder):
    (folder / "ballast").write_bytes(bytes(shutil.disk_usage(folder).free))
    yield
    (folder / "ballast").unlink()


@contextlib.contextmanager
def read_only(folder):
    subprocess.run(["mount", "-o", "remount,ro", folder], check=True)
    yield
    subprocess.run(["mount", "-o", "remount,rw", folder], check=True)


@contextlib.contextmanager
def pinned(file):
    """The file can be read, but neither replaced nor renamed, even by root."""
    subprocess.run(["mount", "--bind", file, file], check=True)
    try:
        yield
    finally:
        subprocess.run(["umount", file], check=True)
