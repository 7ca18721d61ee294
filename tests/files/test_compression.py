import runpy
import sys
import zlib

import numpy as np
import pytest

from seird.files import compression
from seird.storage import deflate, frames


@pytest.mark.parametrize("level", [1, 3])
@pytest.mark.parametrize("shape", [(5, 900), (1, 400, 400)])
def test_frames_pass_between_machines_with_and_without_isal(monkeypatch, shape, level):
    frame = (np.random.default_rng(0).random(shape) < 0.2).astype(np.int16)
    usual = frames.encode(frame, level)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "isal", None)
        without = runpy.run_path(compression.__file__)
        assert without["fast_zlib"] is zlib
        patch.setattr(frames, "FASTEST_LEVEL", without["FASTEST_LEVEL"])
        for module in frames, deflate:
            patch.setattr(module, "fast_zlib", zlib)
        other = frames.encode(frame, level)
        np.testing.assert_array_equal(frames.decode(usual, frame.dtype, shape, level), frame)
    assert len(other) < frame.nbytes / 5
    np.testing.assert_array_equal(frames.decode(other, frame.dtype, shape, level), frame)
