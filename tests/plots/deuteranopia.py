"""How far apart colours are for someone without green cones."""

import itertools

import numpy as np
from matplotlib.colors import to_rgba_array

# On linear RGB, at full severity: Machado, Oliveira and Fernandes (2009), IEEE TVCG 15(6).
DEUTERANOPIA = np.array(
    [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ]
)
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def as_seen(colors, eye=DEUTERANOPIA):
    """CIELAB coordinates, in which 2.3 is a difference that can just be noticed."""
    srgb = to_rgba_array(colors)[:, :3]
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    xyz = (linear @ eye.T).clip(0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def closest_pair(colors, eye=DEUTERANOPIA):
    """The least distance between two of the named colours, and their names."""
    seen = dict(zip(colors, as_seen(list(colors.values()), eye), strict=True))
    return min(
        (np.linalg.norm(seen[a] - seen[b]), a, b) for a, b in itertools.combinations(seen, 2)
    )
