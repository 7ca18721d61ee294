"""Pictures that say which cells to select."""

from pathlib import Path

import numpy as np

from seird.files.caching import cached, file_stamp


def read_mask(path: Path) -> np.ndarray:
    """Read which pixels of a PNG are dark, or which entries of an `.npy` are true.

    The top row comes first. A `ValueError` says what is wrong with the file.
    """
    try:
        return _read(*file_stamp(path))
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror or error}") from None


def scale_to(pixels: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Resample a picture to a grid: the pixel under each cell's centre, bottom row first."""
    rows, columns = (
        (2 * np.arange(cells) + 1) * length // (2 * cells)
        for cells, length in zip(shape, pixels.shape, strict=True)
    )
    return pixels[np.ix_(rows[::-1], columns)]


@cached(8)
def _read(path: Path, *version: int) -> np.ndarray:
    return _true_entries(path) if path.suffix.lower() == ".npy" else _dark_pixels(path)


def _true_entries(path: Path) -> np.ndarray:
    try:
        # Mapping it first refuses objects, and a header that promises more than the file holds.
        array = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, EOFError):
        raise ValueError(f"{path} is no whole array. Write it with `numpy.save`") from None
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biuf":
        raise ValueError(
            f"{path} holds {array.dtype} of shape {array.shape}. "
            "A mask has rows and columns of booleans or numbers"
        )
    if not np.isfinite(array).all():
        raise ValueError(f"{path} holds NaN or infinity. Write 0 for cells to leave out")
    return np.asarray(array != 0)


def _dark_pixels(path: Path) -> np.ndarray:
    from PIL import Image

    try:
        with Image.open(path, formats=["PNG"]) as picture:
            if picture.mode.startswith("I"):  # 16-bit grey, which `convert` would clip.
                return np.asarray(picture) < 2**15
            paper = Image.new("RGBA", picture.size, "white")
            paper.alpha_composite(picture.convert("RGBA"))
    except Image.DecompressionBombError:
        raise ValueError(f"{path} has too many pixels. Scale it down") from None
    except (OSError, SyntaxError, ValueError):
        raise ValueError(f"{path} is no readable PNG. Save it as PNG, or as `.npy`") from None
    return np.asarray(paper.convert("L")) < 128
