"""Following a page of the manual as its reader would, for its tests and its pictures."""

import contextlib
import io
import re
import shlex
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from seird.cli import drawing
from seird.cli.entry import status_of

ROOT = Path(__file__).parents[1]
# The sentence before a block may end by saying which file it is, or is added to.
BLOCK = re.compile(
    r"(?:(?:as|end\sof)\s`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL
)


class Block(NamedTuple):
    file: str
    language: str
    text: str


def _text_of(page: str) -> str:
    return (ROOT / page).read_text("utf-8")


def blocks(page: str) -> list[Block]:
    return [Block(*found) for found in BLOCK.findall(_text_of(page))]


def _run(block: Block) -> str:
    """In this process, as starting one for each command would take most of the time."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if block.language == "python":
            exec(block.text, {})
        else:
            for line in block.text.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                if arguments[0] in ("run", "fit", "backtest", "optimise"):
                    arguments += ["-W", "1"]  # It changes no result.
                assert program == "seird" and status_of(arguments) == 0, line
    return printed.getvalue()


def _drawing_the_plots_named_in(page: str) -> contextlib.AbstractContextManager[Any]:
    """The others would take as long again, and have tests of their own."""
    draw = drawing.draw

    def draw_named(run: Path, quiet: bool, **options: Any) -> Any:
        named = re.findall(rf"`out/{run.name}/plots/([\w.]+)\.png`", _text_of(page))
        return draw(run, quiet, **options | {"only": named or "epidemic"})

    return mock.patch.object(drawing, "draw", draw_named)


def follow(page: str, folder: Path) -> str:
    """Saves the files, runs the code, and holds each `text` block against what was just printed."""
    printed = [""]
    with contextlib.chdir(folder), _drawing_the_plots_named_in(page):
        for block in blocks(page):
            if block.file:
                with Path(block.file).open("a", encoding="utf-8") as file:
                    file.write(block.text)
            elif block.language == "text":
                missing = {*block.text.splitlines()} - {"", *printed[-1].splitlines()}
                assert not missing, f"{page} quotes {missing}, but it prints\n{printed[-1]}"
            elif block.language == "yaml":  # An excerpt.
                continue
            elif not block.text.startswith("make "):  # That is what runs the tests.
                printed.append(_run(block))
    return "".join(printed)
