"""A photo and a recorded voice, made up."""

import io
import wave

import numpy as np
from PIL import Image


def photo():
    Image.merge("RGB", [Image.radial_gradient("L"), *[Image.linear_gradient("L")] * 2]).save(
        out := io.BytesIO(), "JPEG"
    )
    return out.getvalue()


def tone(duration_s=0.5):
    with wave.open(out := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes((8000 * np.sin(np.arange(16000 * duration_s) / 6)).astype("<i2").tobytes())
    return out.getvalue()
