"""From a user's file, of whatever kind, to one tidy frame of death rates.

A table goes through these stages, each in the files named:

1. container: `files`, `code_pages`, `containers`, `archives`, `workbooks`, `soa`
2. grid of cells: `grids`, `editing`, `lines`, `ragged`
3. layout: `plain`, `axes`, `layout`, `headings`
4. labels: `vocabulary`, `cells`, `labels`, `captions`, `keys`, `measures`, `choosing`
5. tidy frame: `records`, `quantities`, `strays`, `tidy`, `halves`, `pairing`, `selection`
6. check: `schedules`, `proof`, `rates`

The advice in refusals comes from `remedies`, `age_remedies`, `unnamed`, `hints` and `mismatches`;
`errors` adds the headings.

HMD's and the UN's files have one fixed layout each, and go straight to `hmd` and `un`.
"""

import io
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import IO

import pandas as pd

from mortlab._checks import number, one_of
from mortlab.data import limits
from mortlab.readers import files, halves, pairing, proof, schedules, selection
from mortlab.readers.containers import Reader
from mortlab.readers.errors import TableError
from mortlab.readers.hmd import parse_hmd
from mortlab.readers.options import MEASURES, ROLES, Options
from mortlab.readers.vocabulary import Words, vocabulary

File = str | PathLike[str] | IO[bytes]
_MOST_TRIED = 5 * 2**20  # bytes


def read_mortality(
    path: File,
    exposure: File | None = None,
    *,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    per: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    member: str | Sequence[str] | None = None,
    population: object = None,
    year: int | Iterable[int] | None = None,
    sex: str | Iterable[str] | None = None,
    progress: bool = True,
    measure: str | None = None,
    words: Words | None = None,
    edit: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Read age-specific mortality from a file, telling its kind from its content.

    It takes statistical offices' life tables, the files of the Human Mortality Database (HMD), the
    UN's life tables, CDC WONDER exports, XTbML, and your own table of ages with rates,
    probabilities, survivors, or deaths and exposure. The book's page on reading files has the
    details.

    Parameters
    ----------
    path : path or binary file
        Text, plain, gzipped or zipped; or an xlsx, xls or ods workbook.
    exposure : path or binary file, optional
        The exposures that go with a file of deaths. For HMD's, by default the file beside it that
        has ``Exposures`` in place of ``Deaths`` in its name.
    columns : mapping, optional
        Your headings for any of ``age mx qx lx deaths exposure ex sex year cohort population``, and
        for a long table's ``indicator`` and ``value``. A column may also be named by its letter,
        as ``"column C"``, and ``population`` may be a list.
    per : float, optional
        The unit of rates or probabilities, such as 1000, if the file neither states nor shows it.
    decimal : {".", ","}, optional
        Needed only if the numbers leave it open.
    encoding : str, optional
        Needed only for a code page that the file's words do not show.
    member : str or list of str, optional
        Read only these sheets of a workbook, or tables of a zip, such as ``"cMx_1x1"``. A zip's
        table of deaths may be followed by its table of exposures.
    population, year, sex : optional
        Keep only these, each one value or a list. The UN's files are filtered as they are read.
    progress : bool
        Show a bar if a UN file takes more than a second.
    measure : {"mx", "qx", "lx", "deaths", "exposure"}, optional
        What the cells are, in a table such as an age-by-year matrix that does not say.
    words : mapping or path, optional
        More words for the reader, as ``{"miehet": "male"}`` or as a CSV table like its own.
    edit : mapping, optional
        Text to read in place of the file's, by a cell's whole text or by its place, as
        ``{"04-Jan": "1-4", "row 7, column C": "0.01", "row 21": ""}``. A whole row's cells are
        parted by semicolons. The file is not changed.

    Returns
    -------
    pandas.DataFrame
        ``age``, ``width`` (infinite for the last, open interval) and ``mx`` per person-year, with
        whichever of ``population``, ``sex`` (female, male, total), ``year``, ``cohort``,
        ``deaths``, ``exposure``, ``qx`` and the printed ``ex`` the file has. A life table for
        2021-2023 has the ``year`` 2022, with ``first_year`` and ``last_year``. Grouped years in
        HMD's files, or in a tidy table of rates or counts, run from ``year`` to ``last_year``.
        A rate that cannot be had is NaN.

    Examples
    --------
    >>> text = "Age;Deaths per 1,000\\n<1;4,1\\n1-64;2,0\\n65 and over;52,5"
    >>> read_mortality(io.BytesIO(text.encode()))
       age  width      mx
    0    0    1.0  0.0041
    1    1   64.0  0.0020
    2   65    inf  0.0525
    """
    named = {
        one_of(role, "a key of columns", ROLES): [str(each) for each in _as_list(headings)]
        for role, headings in (columns or {}).items()
    }
    options = Options(
        vocabulary(words),
        named,
        None if measure is None else one_of(measure, "measure", MEASURES[:-1]),
        None if per is None else number(per, "per", above=0),
        None if decimal is None else one_of(decimal, "decimal", (".", ",")),
        encoding,
        {str(target): str(text) for target, text in (edit or {}).items()},
        words if isinstance(words, Mapping) else {},
    )
    given = {"population": population, "year": year, "sex": sex}
    wanted = {column: _as_list(value) for column, value in given.items() if value is not None}
    members = [] if member is None else [str(each) for each in _as_list(member)]
    name = _name(path)

    reader = Reader(options, wanted, progress)
    try:
        frame = _with_rates(path, exposure, members, reader)
    except ValueError as error:
        if not (argument := _argument_at_fault(path, exposure, members, reader)):
            raise
        check = f"{name} is read if {argument}= is left out, so check that argument"
        if argument in ("columns", "member"):  # they may well choose the right table
            fault = error.fault if isinstance(error, TableError) else str(error)
            headings = error.headings if isinstance(error, TableError) else ""
            raise TableError(f"{fault.rstrip('?')}. {check}", headings) from None
        raise ValueError(f"{check}. With it, {error}") from None
    frame = selection.selected(frame, name, wanted)
    schedules.warn_if_implausible(frame, name)
    if not {"ax", "location_id"} & set(frame):  # HMD and the UN have their own rules for ax
        proof.warn_if_ex_differs(frame, name)
    return frame


def _argument_at_fault(
    path: File, exposure: File | None, members: list[str], reader: Reader
) -> str | None:
    """An argument without which the file is read, found by trying. Large files are not tried."""
    if not (_is_small(path) and _is_small(exposure)):
        return None
    options = reader.options
    without = {
        "decimal": replace(options, decimal=None),
        "per": replace(options, per=None),
        "encoding": replace(options, encoding=None),
        "measure": replace(options, measure=None),
        "columns": replace(options, columns={}),
    }
    trials = {
        argument: (exposure, members, replace(reader, options=others))
        for argument, others in without.items()
        if others != options
    }
    trials |= {"exposure": (None, members, reader)} if exposure is not None else {}
    trials |= {"member": (exposure, [], reader)} if members else {}
    for argument, rest in trials.items():
        with warnings.catch_warnings(action="ignore"), suppress(ValueError, OSError):
            _with_rates(path, *rest)
            return argument
    return None


def _is_small(file: File | None) -> bool:
    with suppress(ValueError, OSError), _opened(file or io.BytesIO()) as stream:
        return stream.seek(0, io.SEEK_END) <= _MOST_TRIED
    return False


def _with_rates(
    path: File, exposure: File | None, members: list[str], reader: Reader
) -> pd.DataFrame:
    """Read a file, and its partner if it holds only half of the counts."""
    name, options = _name(path), reader.options
    if exposure is None:
        frame = _read(path, members, reader)
        if "mx" in frame:
            return frame
        return pairing.paired(frame, _read(_beside(path, frame), [], reader), name, options)

    frame = _read(path, members, reader.for_count("deaths"))
    if "deaths" not in frame:
        remedy = "swap the two files" if "exposure" in frame else "leave it out"
        fault = f"exposure= goes with a file of deaths, which {name} is not; {remedy}"
        raise TableError(fault, pairing.headings_of(frame))
    if "exposure" in frame:
        raise ValueError(f"{name} has its own exposure; leave out exposure=")
    partners = [pairing.partner_name(each, "deaths") for each in members if "Deaths_" in each]
    other = _read(exposure, partners if _is_zip(exposure) else [], reader.for_count("exposure"))
    return halves.paired(frame, other, name, options, reader.wanted)


def _read(file: File, members: list[str], reader: Reader) -> pd.DataFrame:
    with _opened(file) as stream, files.intact(_name(file)):
        return reader.read(stream, _name(file), members)


def _is_zip(file: File) -> bool:
    with _opened(file) as stream:
        return stream.read(2) == b"PK"


def _as_list(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def read_hmd(path: File) -> pd.DataFrame:
    """Read any one table of the Human Mortality Database, plain or gzipped, into a tidy frame.

    Use `read_mortality` for death rates. This reader also takes the tables that have none:
    population sizes, births, life expectancies, or deaths without their exposures.

    Returns
    -------
    pandas.DataFrame
        ``population``, ``sex``, ``year`` or ``cohort``; ``last_year`` or ``last_cohort`` if years
        are grouped; ``age`` and ``width`` (infinite for the open interval); then the table's
        values, with NaN where HMD prints a dot. Population files give two counts for a year in
        which borders moved, told apart by ``territory``: "before", "after", else "unchanged".
    """
    name = _name(path)
    with _opened(path) as stream, files.intact(name):
        return parse_hmd(files.read_text(files.unpacked(stream, name), name), name)


def _name(file: File) -> str:
    return Path(
        file if isinstance(file, str | PathLike) else str(getattr(file, "name", "the file"))
    ).name


def _opened(file: File) -> AbstractContextManager[IO[bytes]]:
    if isinstance(file, bytes | bytearray | memoryview):  # as a notebook's upload button gives
        raise ValueError("give a path or a file, as in io.BytesIO(content)")
    if isinstance(file, io.TextIOBase):
        raise ValueError('give a path, or a file opened in binary mode ("rb")')
    if not isinstance(file, str | PathLike):
        if not hasattr(file, "seek"):
            raise ValueError(f"give one path or one open file, not a {type(file).__name__}")
        file.seek(0)
        return nullcontext(file)
    path = Path(file).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"there is no file at {path}; check its name and folder")
    limits.refuse_size(path.name, path.stat().st_size, limits.MAX_BYTES)
    return path.open("rb")


def _beside(file: File, frame: pd.DataFrame) -> Path:
    """HMD's file of exposures beside one of deaths, or the reverse."""
    held = pairing.held_in(frame, _name(file))
    both = "read_mortality(deaths_file, exposure=exposure_file)"
    if pairing.is_own_table(frame):
        lacking = "exposure" if held == "deaths" else "deaths"
        remedy = f"Give a second file with the same ages and years, as {both}"
        if call := frame["other_count"].iloc[0]:
            remedy += f", or {call}"
        fault = f"{_name(file)} has {held} but no {lacking}, so it has no age-specific mortality"
        raise TableError(f"{fault}. {remedy}", pairing.headings_of(frame))
    if isinstance(file, str | PathLike):
        name = pairing.partner_name(Path(file).name, held).removesuffix(".gz")
        for candidate in (Path(file).with_name(name), Path(file).with_name(f"{name}.gz")):
            if candidate != Path(file) and candidate.is_file():
                return candidate
    raise ValueError(
        f"{_name(file)} holds {held} only, and no {pairing.NAMES[held][1]} file lies beside it; "
        f"give both as {both}"
    )
