"""Kernels that cut text into cells, so that a large table never becomes Python strings."""

import numpy as np

from seird.kernels.jit import kernel, rule
from seird.kernels.random import mix

NEWLINE, TAB, SPACE, QUOTE, APOSTROPHE, HASH, PERCENT, OPEN, CLOSE = b"\n\t \"'#%{}"


@rule
def _is_padding(byte: int, delimiter: int) -> bool:
    return byte == SPACE or (byte == TAB and delimiter != TAB)


@rule
def _skip_padding(text: np.ndarray, at: int, delimiter: int) -> int:
    while _is_padding(text[at], delimiter):
        at += 1
    return at


@rule
def _ends_cell(byte: int, delimiter: int) -> bool:
    return byte in (NEWLINE, delimiter) or (delimiter == SPACE and byte == TAB)


@rule
def _starts_comment(byte: int) -> bool:
    return byte in (HASH, PERCENT)


@rule
def _starts_attributes(text: np.ndarray, at: int) -> bool:
    """networkx ends a line with `{}` or `{'weight': 2}`, which is one cell whatever it holds."""
    return text[at] == OPEN and text[at + 1] in (APOSTROPHE, CLOSE)


@kernel
def scan(
    text: np.ndarray,
    delimiter: int,
    data: np.ndarray,
    offsets: np.ndarray,
    rows: np.ndarray,
    comments: np.ndarray,
) -> tuple[int, int, int]:
    """Copy the cells of `text`, which ends with a newline, into `data`, trimmed and unquoted.

    Cell i is `data[offsets[i]:offsets[i + 1]]`. A row is its first cell, its width up to the last
    filled cell, and its line. Returns the numbers of rows and comments, and the line of a quote
    that is out of place, or 0.
    """
    at = size = num_cells = num_rows = num_comments = line = 0
    offsets[0] = 0
    while at < len(text):
        line += 1
        first, width, first_line = num_cells, 0, line
        at = _skip_padding(text, at, delimiter)
        if _starts_comment(text[at]):
            comments[num_comments] = at
            num_comments += 1
            while text[at] != NEWLINE:
                at += 1
        while text[at] != NEWLINE:
            if text[at] == QUOTE:
                at += 1
                while text[at] != QUOTE or text[at + 1] == QUOTE:
                    if at + 1 == len(text):
                        return num_rows, num_comments, first_line
                    line += text[at] == NEWLINE
                    if size > offsets[num_cells] or text[at] > SPACE:
                        data[size] = text[at]
                        size += 1
                    at += 2 if text[at] == QUOTE else 1
                at = at + 1 if delimiter == SPACE else _skip_padding(text, at + 1, delimiter)
                if not _ends_cell(text[at], delimiter):
                    return num_rows, num_comments, first_line
            else:
                stop = NEWLINE if _starts_attributes(text, at) else delimiter
                while not _ends_cell(text[at], stop):
                    data[size] = text[at]
                    size += 1
                    at += 1
            while size > offsets[num_cells] and data[size - 1] <= SPACE:
                size -= 1
            num_cells += 1
            offsets[num_cells] = size
            if size > offsets[num_cells - 1]:
                width = num_cells - first
            if text[at] != NEWLINE:
                at = _skip_padding(text, at + 1, delimiter)
            if delimiter == SPACE and text[at] == HASH and text[at + 1] == SPACE:
                while text[at] != NEWLINE:
                    at += 1
        at += 1
        if width:
            rows[num_rows, 0], rows[num_rows, 1], rows[num_rows, 2] = first, width, first_line
            num_rows += 1
    return num_rows, num_comments, 0


@kernel
def join(data: np.ndarray, offsets: np.ndarray, cells: np.ndarray, out: np.ndarray) -> None:
    """Write the cells into `out`, which holds zeros, with one zero left after each. -1 is empty."""
    size = 0
    for cell in cells:
        if cell >= 0:
            for at in range(offsets[cell], offsets[cell + 1]):
                out[size] = data[at]
                size += 1
        size += 1


@kernel
def number_distinct(
    data: np.ndarray, offsets: np.ndarray, cells: np.ndarray, slots: np.ndarray, codes: np.ndarray
) -> bool:
    """Number the cells' texts in order of first appearance, unless `slots` gets half full.

    `slots` is a hash table of zeros whose length is a power of two. A slot takes a text's digest,
    its number plus one, and its first cell. A short text is its own digest, and needs no comparing.
    """
    count, mask = 0, len(slots) - 1
    for i, cell in enumerate(cells):
        start, length = offsets[cell], offsets[cell + 1] - offsets[cell]
        digest = 0
        for at in range(length):
            digest = (digest << 8 if at < 7 else digest * 0x100000001B3) ^ data[start + at]
        digest = digest if length <= 7 else digest | -(2**63)
        slot = np.int64(mix(np.uint64(digest))) & mask
        while slots[slot, 1]:
            same = slots[slot, 0] == digest
            if same and length > 7:
                other = offsets[slots[slot, 2]]
                same = offsets[slots[slot, 2] + 1] - other == length
                for at in range(length):
                    same = same and data[start + at] == data[other + at]
            if same:
                break
            slot = (slot + 1) & mask
        if not slots[slot, 1]:
            count += 1
            if 2 * count > len(slots):
                return False
            slots[slot, 0], slots[slot, 1], slots[slot, 2] = digest, count, cell
        codes[i] = slots[slot, 1] - 1
    return True
