"""A figure's twin for the dark theme."""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image

# What white and black become: the colours of the dark theme's page and of its text.
_BACKGROUND = np.array([18, 18, 18])
_INK = np.array([224, 228, 234])


def darken(png: bytes, colour_scales: Sequence[Sequence[float]] = ()) -> bytes:
    """Swap light and dark in a picture, and keep each hue.

    Args:
        png: The picture, on white.
        colour_scales: The heat maps and their colour bars, which must keep their colours. Each is
            (left, bottom, right, top), in fractions of the picture.
    """
    light = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), np.float32) / 255
    # A pixel's lightness is L = (brightest + darkest)/2. Adding 1 - 2L to each channel makes that
    # 1 - L, and leaves the differences between the channels, which are the hue.
    channels = np.split(light, 3, axis=2)  # far quicker than max and min along so short an axis
    brightest = np.max(channels, axis=0)
    darkest = np.min(channels, axis=0)
    inverted = light + 1 - brightest - darkest
    dark = _BACKGROUND + inverted * (_INK - _BACKGROUND)

    height, width, _ = light.shape
    for left, bottom, right, top in colour_scales:
        # Rows count from the top. Starting one pixel in lets the frame turn light.
        rows = slice(round((1 - top) * height) + 1, round((1 - bottom) * height))
        columns = slice(round(left * width) + 1, round(right * width))
        dark[rows, columns] = 255 * light[rows, columns]

    buffer = io.BytesIO()
    Image.fromarray(dark.round().astype(np.uint8)).save(buffer, "png")
    return buffer.getvalue()
