"""A refusal that shows its table's headings."""

from collections.abc import Iterator
from contextlib import contextmanager


class TableError(ValueError):
    """A fault and its remedy, and then the headings of the table that has it."""

    def __init__(self, fault: str, headings: str = "") -> None:
        stop = "" if fault.endswith("?") else "."
        super().__init__(f"{fault}{stop} Its columns are: {headings}" if headings else fault)
        self.fault, self.headings = fault, headings

    def after(self, start: str) -> "TableError":
        """The same refusal, with a likelier cause put first."""
        return TableError(start + self.fault, self.headings)


class NoTableError(TableError):
    """There are ages, but nothing that says what the numbers are."""


@contextmanager
def showing(headings: str) -> Iterator[None]:
    """Give these headings to any refusal that has none of its own."""
    try:
        yield
    except TableError:
        raise
    except ValueError as error:
        raise TableError(str(error), headings) from None
