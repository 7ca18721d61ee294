"""The long form in which a config names a table: `{file, sheet, encoding}`."""

from collections.abc import Hashable
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, SerializerFunctionWrapHandler, model_serializer

from seird.config.schema import Block, InputFile, Name
from seird.errors import describe
from seird.files.caching import file_stamp


def _check_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(
            f"there is no encoding {describe(name)}. "
            "Common ones are utf-8, cp1250, cp1251, cp1252, shift_jis and gbk"
        ) from None
    return name


class TableFile(Block):
    """`read_table` and `read_matrix` take it in place of a path."""

    file: InputFile
    sheet: Name | None = None
    encoding: Annotated[Name, AfterValidator(_check_encoding)] | None = None

    # A run resumes only under the same parameters, and may have begun without these keys.
    left_out_if_unset: ClassVar[tuple[str, ...]] = ("sheet", "encoding")

    @model_serializer(mode="wrap")
    def _without_unset(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {
            key: value
            for key, value in dump(self).items()
            if value is not None or key not in self.left_out_if_unset
        }

    def __hash__(self) -> int:
        return hash(self.file)  # A subclass may hold lists and mappings.

    def stamp(self) -> Hashable:
        """A key to a cache, which changes when the file or any key does."""
        return file_stamp(self.file), self
