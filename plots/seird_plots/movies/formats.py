"""Frames in the form that each encoder works in, so that ffmpeg has nothing to convert."""

from typing import Protocol

import numpy as np
from PIL import Image

# ITU-R BT.601 in limited range, the matrix that players assume when in doubt.
_TO_YUV = (
    *(0.256788, 0.504129, 0.097906, 16),
    *(-0.148223, -0.290993, 0.439216, 128),
    *(0.439216, -0.367788, -0.071427, 128),
)


class Format(Protocol):
    """An encoder's pixel format: planes, each with one sample for `step` by `step` pixels."""

    steps: tuple[int, ...]
    trailer: bytes  # Follows the planes of each frame.
    input_options: tuple[str, ...]
    output_options: tuple[str, ...]

    def encode(self, picture: Image.Image) -> list[np.ndarray]:
        """The planes of an RGB picture whose sides are even."""
        ...


class Mp4:
    """H.264 as browsers play it. The encoder sets the pace, so it gets its quickest settings.

    Arithmetic coding is the exception: it saves a third of the bytes.
    """

    steps: tuple[int, ...] = (1, 2)  # The brightness, and both bytes of the colour.
    trailer = b""
    input_options: tuple[str, ...] = (
        *("-pix_fmt", "nv12", "-colorspace", "smpte170m", "-color_range", "tv"),
    )
    output_options: tuple[str, ...] = (
        *("-c:v", "libx264", "-preset", "ultrafast", "-coder", "cabac", "-qp", "30"),
        *("-movflags", "+faststart"),
    )

    def encode(self, picture: Image.Image) -> list[np.ndarray]:
        yuv = picture.convert("RGB", _TO_YUV)
        brightness, coarse = yuv.tobytes("raw", "R"), yuv.reduce(2).tobytes()
        width, height = picture.size
        color = np.ndarray((height // 2, width // 2), np.uint16, coarse, 1, (width // 2 * 3, 3))
        return [np.ndarray((height, width), np.uint8, brightness), color]


class Gif:
    """GIF with one palette for all frames, so that no colour flickers."""

    steps: tuple[int, ...] = (1,)
    input_options: tuple[str, ...] = ("-pix_fmt", "pal8")
    output_options: tuple[str, ...] = ("-loop", "0")

    def __init__(self, first_frame: np.ndarray, cell_colors: list[np.ndarray]) -> None:
        """Takes the cells' colours, some of every hue, and those of the first frame's legend."""
        colors, counts = np.unique(first_frame.view(np.uint32), return_counts=True)
        common = colors[np.argsort(-counts)].view(np.uint8).reshape(-1, 4)[:, :3]
        widespread = Image.fromarray(common[None]).quantize(160, Image.Quantize.MAXCOVERAGE)
        seen = np.reshape(widespread.getpalette() or [], (-1, 3))
        cube = np.indices((4, 4, 4)).reshape(3, -1).T * 85
        ranked = np.vstack([common[:1], *cell_colors, common[:32], cube, seen])
        palette = _distinct(ranked.astype(int))[:255]
        self._palette = Image.new("P", (1, 1))
        self._palette.putpalette([part for color in palette for part in color])
        # The clear entry lets the encoder leave out the pixels that did not change.
        entries = [bytes((blue, green, red, 255)) for red, green, blue in palette]
        self.trailer = b"".join(entries).ljust(1024, b"\0")

    def encode(self, picture: Image.Image) -> list[np.ndarray]:
        return [np.asarray(picture.quantize(palette=self._palette, dither=Image.Dither.NONE))]


def _distinct(colors: np.ndarray) -> list[list[int]]:
    """Without those too close to an earlier one for Pillow, which tells 64 levels apart."""
    close = np.abs(colors[:, None] - colors).max(axis=-1) < 7
    kept: list[int] = []
    for position, near in enumerate(close):
        if not near[kept].any():
            kept.append(position)
    return colors[kept].tolist()
