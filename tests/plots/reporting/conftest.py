import shutil

import pytest

from tests.viewer.watching import chromium


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("there is no `chromium` on the PATH")
    with chromium() as browser:
        yield browser
