"""A part file acts as a plain one does, whenever it gives up its descriptor."""

import tempfile
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from seird.storage.part_file import PartFile

PLACES = st.integers(0, 60)
CALLS = st.one_of(
    st.tuples(st.just("write"), st.binary(min_size=1, max_size=30)),
    st.tuples(st.sampled_from(["seek", "read", "truncate"]), PLACES),
    st.tuples(st.sampled_from(["tell", "close"])),
)


@given(st.lists(CALLS, max_size=25))
def test_it_gives_and_keeps_what_a_plain_file_does(calls):
    with (
        tempfile.TemporaryDirectory() as folder,
        Path(folder, "plain").open("w+b", buffering=0) as plain,
    ):
        part = PartFile(Path(folder, "part"))
        for name, *arguments in calls:
            answer = getattr(part, name)(*arguments)
            assert name == "close" or answer == getattr(plain, name)(*arguments)
        part.close()
        assert Path(folder, "part").read_bytes() == Path(folder, "plain").read_bytes()
