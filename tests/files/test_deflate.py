import runpy
import sys
import zlib

import pytest

from seird.files import deflate

DATA = bytes(range(50)) * 200


@pytest.mark.parametrize("level", [1, 2, 3])
def test_data_pass_between_machines_with_and_without_isal(monkeypatch, level):
    monkeypatch.setitem(sys.modules, "isal.isal_zlib", None)
    without = runpy.run_path(deflate.__file__)
    assert without["decompress"] is zlib.decompress
    for one, other in (without, vars(deflate)), (vars(deflate), without):
        packed = one["compress_quickly"](memoryview(DATA), level)
        assert len(packed) < len(DATA) / 10 and other["decompress"](packed) == DATA
        assert one["crc32"](DATA, 7) == other["crc32"](DATA, 7)
