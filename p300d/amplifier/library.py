"""Loads BrainFlow, or says truthfully why it cannot be loaded."""

import importlib.util
import platform
import sys
import warnings
from pathlib import Path
from types import ModuleType
from typing import Any

from p300d.errors import InputError

BUILD_GUIDE = "https://brainflow.readthedocs.io/en/stable/BuildBrainFlow.html"
_PROCESSORS = {3: "32-bit x86", 40: "32-bit ARM", 62: "x86-64", 183: "64-bit ARM", 243: "RISC-V"}  # by ELF's e_machine


def load_brainflow() -> ModuleType:
    """Return `brainflow.board_shim` with its native library loaded and its log off, or raise InputError."""
    warnings.filterwarnings("ignore", "pkg_resources is deprecated")  # BrainFlow's use of it is nobody's to fix
    try:
        shim = importlib.import_module("brainflow.board_shim")
        shim.BoardShim.disable_board_logger()  # the first call loads the library
    except (ImportError, OSError, AttributeError) as error:
        raise InputError(_explain(error)) from None
    return shim


def new_board(board_id: int, parameters: object) -> Any:
    """Make a BoardShim that must be released by hand.

    BrainFlow's own, when collected, ends any session with the same parameters: that of its successor after a reload.
    """
    return type("Board", (load_brainflow().BoardShim,), {"__del__": lambda _: None})(board_id, parameters)


def brainflow_trouble() -> str:
    """Say why BrainFlow cannot be used here, with the fix. The text is empty when it can."""
    try:
        load_brainflow()
    except InputError as error:
        return str(error)
    return ""


def _explain(error: Exception) -> str:
    if isinstance(error, ImportError) and error.name == "pkg_resources":
        return "BrainFlow needs pkg_resources, which new setuptools lack. Run: pip install 'setuptools<81'"
    package = importlib.util.find_spec("brainflow")
    if not package or not package.origin:
        return "BrainFlow is not installed. Run: pip install brainflow"
    # The loader says "No such file" of a library that is there, but is for another processor.
    theirs = _processor(Path(package.origin).with_name("lib") / "libBoardController.so")
    ours = _processor(Path(sys.executable)) or platform.machine()
    if theirs and theirs != ours:
        return (
            f"BrainFlow's libraries are built for {theirs}, and this computer is {ours}. Some boards work with a "
            f"build of your own ({BUILD_GUIDE}), given to the installer with --brainflow-wheel. "
            "docs/amplifier.md says which."
        )
    return f"BrainFlow cannot be loaded: {error}. Install it again: pip install --force-reinstall brainflow"


def _processor(program: Path) -> str:
    try:
        with program.open("rb") as file:
            header = file.read(20)
    except OSError:
        return ""
    if not header.startswith(b"\x7fELF"):
        return ""
    return _PROCESSORS.get(int.from_bytes(header[18:], "little"), "another processor")
