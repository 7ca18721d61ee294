"""The page's files. Its scripts are joined into one module, as a notebook takes only one."""

import re
from pathlib import Path

FOLDER = Path(__file__).with_name("page")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)


def read(name: str) -> str:
    """The text of one of the page's files."""
    return (FOLDER / name).read_text(encoding="utf-8")


def script(entry: str) -> str:
    """A module's text after that of all that it imports. Their top-level names must differ."""
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        for other in _IMPORT.findall(text := read(name)):
            add(other)
        joined.setdefault(name, _IMPORT.sub("", text))

    add(entry)
    return "\n".join(joined.values())
