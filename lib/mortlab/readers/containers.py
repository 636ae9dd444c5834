"""What kind of file this is, told from its content, and the reader that goes with it."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import IO

import pandas as pd

from mortlab._checks import KEYS
from mortlab.readers import (
    archives,
    axes,
    code_pages,
    editing,
    files,
    halves,
    hmd,
    lines,
    pairing,
    ragged,
    schedules,
    soa,
    un,
    workbooks,
)
from mortlab.readers.errors import TableError, showing
from mortlab.readers.grids import Grid, Row
from mortlab.readers.options import Options, as_code, gives_rates
from mortlab.readers.tidy import tidy_frame

# R's prompt, knitr's prefixes, a tibble's types; pandas' wrapped columns and count of rows.
_PRINTOUT = re.compile(
    r"(?m)^(> [A-Za-z][\w.]*(\(| <-|\r?$)|#[#>] +\d| *<(dbl|int|num|chr|char|fct)> )"
    r"|^\[\d+ rows x |  \\$"
)


@dataclass(frozen=True)
class Reader:
    """Reads a file into a frame with rates, or into one with only deaths or only exposures."""

    options: Options
    wanted: Mapping[str, list[object]]
    progress: bool

    def for_count(self, count: str) -> "Reader":
        """The reader of one of two files, which holds "deaths" or "exposure"."""
        return replace(self, options=halves.options_for(count, self.options))

    def read(
        self, stream: IO[bytes], name: str, members: list[str], nested: bool = False
    ) -> pd.DataFrame:
        start = stream.read(4)
        stream.seek(0)
        archive = files.open_archive(stream, name) if start[:2] == b"PK" else None
        if start == workbooks.OLD_EXCEL or (archive and workbooks.is_workbook(archive)):
            stream.seek(0)
            data = stream.read(files.MAX_TABLE_BYTES + 1)
            sheets = workbooks.workbook_grids(data, name, members)
            grids = [axes.unpacked(grid, self.options) for grid in sheets]
            return self._grids(grids, name, [], chosen=bool(members))
        if archive and nested:
            raise ValueError(f"{name} is an archive inside an archive; unpack it first")
        if not archive:
            return self._text(stream, name, members)
        try:
            return self._archive(archive, name, members)
        except ValueError as error:
            inner = [entry for entry in archive.namelist() if entry.lower().endswith(".zip")]
            if inner and not set(members) & set(archives.tables_in(archive)):
                fault = f"{name} holds the archive {inner[0]}; if the table is there, unpack it"
                raise ValueError(f"{fault}. Otherwise, {error}") from None
            raise

    def _text(self, stream: IO[bytes], name: str, members: list[str]) -> pd.DataFrame:
        options, content = self.options, files.unpacked(stream, name)
        as_it_is = not (options.columns or options.edits or members)
        if un.is_un_table(content.peek(2000)) and as_it_is:
            return un.read_un(content, name, self.wanted, self.progress)
        data = content.read(files.MAX_TABLE_BYTES + 1)
        page = code_pages.choose(data, options.encoding, options.words.has)
        text = files.read_text(io.BytesIO(data), name, page)
        if soa.is_xtbml(text):
            return self._grids([soa.xtbml_grid(text, name, options, members)], name, [])
        text = editing.without_open_quotes(text, name, options)
        if hmd.is_hmd_text(text) and not (options.columns or members):
            return self._hmd(text, name)

        try:
            grid = axes.delimited_grid(text, name, options)
        except ValueError as error:  # an open quotation mark
            top = axes.delimited_grid(text[:20_000].replace('"', ""), name, options)
            raise TableError(str(error), axes.likely_headings(top)) from None
        if members and not soa.is_export(grid):
            raise ValueError(f"member= goes with a zip or a workbook, not {name}; leave it out")
        is_guessed = options.encoding is None and code_pages.detect(data) == code_pages.WESTERN
        try:
            with showing(axes.likely_headings(grid)):
                frame = self._grids([grid], name, members)
        except TableError as error:
            if _PRINTOUT.search(text[:20_000]):
                fault = f"{name} is printed from a console, which rounds, wraps and leaves out rows"
                raise ValueError(f"{fault}; save it with R's write.csv or pandas' to_csv") from None
            is_western = is_guessed and page == code_pages.WESTERN
            if is_western and (calls := code_pages.others_to_try(data)):
                garbled = f"{name} was read as {page}; if its letters look garbled, give {calls}"
                raise error.after(f"{garbled}. Otherwise, ") from None
            raise
        if is_guessed and (odd := [p for p in set(frame.get("population", [])) if not p.isascii()]):
            warnings.warn(
                f"{name} was read as {page}; if {min(odd)!r} is wrong, give encoding=", stacklevel=2
            )
        return frame

    def _hmd(self, text: str, name: str) -> pd.DataFrame:
        options = self.options
        if options.per is not None:
            raise ValueError(f"{name} is an HMD table, whose rates are per person; leave out per=")
        numbered = dict(enumerate(text.splitlines(), 1))

        def as_grid() -> Grid:
            rows = [Row(number, line.split()) for number, line in numbered.items()]
            return Grid(name, rows, separator=" ")

        if options.edits or options.decimal == ",":
            (grid,) = editing.edited([as_grid()], name, options)
            numbered = {row.number: hmd.as_line(row, options) for row in grid.rows}
        try:
            return hmd.parse_lines(numbered, name)
        except hmd.LineError as error:
            if found := lines.find_lines(as_grid(), options):
                lines.refuse_misplaced_breaks(found, options)
            raise hmd.with_remedy(error, numbered, options) from None

    def _grids(
        self, grids: list[Grid], name: str, members: list[str], chosen: bool = False
    ) -> pd.DataFrame:
        options = self.options
        if soa.is_export(grids[0]):
            grids = [soa.export_grid(grids[0], options, members)]
        grids = editing.edited([hmd.with_whole_title(grid) for grid in grids], name, options)
        grids = [editing.without_parts_of_first_year(grid, options) for grid in grids]
        try:
            return _frame(grids, name, halves.with_own_columns(options, grids), chosen)
        except ValueError:
            if len(grids) == 1:
                ragged.refuse_misshapen_lines(grids[0], options)
            raise

    def _archive(self, archive: zipfile.ZipFile, name: str, members: list[str]) -> pd.DataFrame:
        """Entries are only ever read into memory, so their paths do not matter."""
        entries, words = archives.tables_in(archive), self.options.words
        if not (chosen := archives.choose(entries, members, self.options.half)):
            raise archives.no_choice(archive, name, words)

        def read(entry: str, reader: Reader = self) -> pd.DataFrame:
            with archive.open(entry) as stream:
                return reader.read(stream, PurePosixPath(entry).name, [], nested=True)

        def probe(entry: str) -> set[str]:
            """What an entry holds if it is read alone. HMD's counts are paired by their names."""
            with warnings.catch_warnings(action="ignore"), suppress(ValueError):
                frame = read(entry)
                return set(frame.columns) if "mx" in frame or pairing.is_own_table(frame) else set()
            return set()

        is_two = len(members) == len(chosen) == 2 and not self.options.half
        if is_two and (pair := archives.as_counts({e: probe(e) for e in chosen}, self.options)):
            deaths = read(pair[0], self.for_count("deaths"))
            exposure = read(pair[1], self.for_count("exposure"))
            return halves.paired(deaths, exposure, pair[0], self.options, self.wanted)

        frames = []
        for entry in sorted(chosen, key=entries.index):
            frame = read(entry)
            is_half = "mx" not in frame and not self.options.half
            if is_half and not pairing.is_own_table(frame):
                partner = pairing.partner_name(entry, pairing.held_in(frame, entry))
                if partner not in entries:
                    raise ValueError(
                        f"{name} has no {partner}, without which counts give no rates; give both "
                        "downloads, as read_mortality(deaths_file, exposure=exposure_file)"
                    )
                frame = pairing.paired(frame, read(partner), entry, self.options)
            elif is_half and len(entries) > 1:
                fault = archives.pair_for(entry, pairing.held_in(frame, entry), entries, words)
                raise TableError(f"{name}: {fault}", pairing.headings_of(frame))
            frames.append(frame)
        frame = pd.concat(frames, ignore_index=True)
        if len(frames) > 1 and frame.duplicated([c for c in (*KEYS, "age") if c in frame]).any():
            raise ValueError(
                f"{name}: {', '.join(chosen[:4])} repeat each other; name one, as in "
                f"member={as_code(chosen[0])}"
            )
        return frame


def _frame(grids: list[Grid], name: str, options: Options, chosen: bool) -> pd.DataFrame:
    """The checked frame of some grids, or the unchecked one of only deaths or only exposures."""
    frame = tidy_frame(grids, name, options, chosen)
    if options.half and options.half in frame:
        return frame
    if gives_rates(set(frame.columns)):
        return schedules.complete(frame, name, options)
    if not frame.columns.isin(["deaths", "exposure"]).any():
        raise TableError(
            f"{name} has no age-specific mortality, only life expectancy; download its death "
            "rates, probabilities or survivors too",
            frame["headings"][0],
        )
    return frame
