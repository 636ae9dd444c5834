"""What kind of file this is, told from its content, and the reader that goes with it."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import IO

import pandas as pd

from mortlab._checks import KEYS
from mortlab.readers import (
    axes,
    editing,
    files,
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
from mortlab.readers.options import Options, as_code, gives_rates, listed
from mortlab.readers.tidy import tidy_frame

_TABLE_FILE = r"(^|/)[^./][^/]*\.((txt|csv|tsv)(\.gz)?|xlsx?|ods|xml)$"
# What is read from one of HMD's archives unless `member` says otherwise: the first that it has.
_USUAL_MEMBERS = ("Deaths_1x1", "Mx_1x1", "[fmb]ltper_1x1")


@dataclass(frozen=True)
class Reader:
    """Reads a file into a frame with rates, or into one with only deaths or only exposures."""

    options: Options
    wanted: Mapping[str, list[object]]
    progress: bool
    #: "deaths" or "exposure" if the other half of the counts comes from another file.
    half: str | None = None

    def for_count(self, count: str) -> "Reader":
        """The reader of one of two files, which holds "deaths" or "exposure"."""
        is_partner = count == "exposure"
        lacking = "deaths" if is_partner else "exposure"
        options = replace(
            self.options,
            columns={role: each for role, each in self.options.columns.items() if role != lacking},
            measure=None if is_partner else self.options.measure,
            is_partner=is_partner,
        )
        return replace(self, options=options, half=count)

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
        return (
            self._archive(archive, name, members) if archive else self._text(stream, name, members)
        )

    def _text(self, stream: IO[bytes], name: str, members: list[str]) -> pd.DataFrame:
        options, content = self.options, files.unpacked(stream, name)
        as_it_is = not (options.columns or options.edits or members)
        if un.is_un_table(content.peek(2000)) and as_it_is:
            return un.read_un(content, name, self.wanted, self.progress)
        data = content.read(files.MAX_TABLE_BYTES + 1)
        text = files.read_text(io.BytesIO(data), name, options.encoding)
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
        guessed = options.encoding is None and files.detect_encoding(data) == "cp1252"
        try:
            with showing(axes.likely_headings(grid)):
                frame = self._grids([grid], name, members)
        except TableError as error:
            if not (guessed and (pages := files.likelier_code_pages(data))):
                raise
            calls = " or ".join(f'encoding="{page}" for {script}' for page, script in pages.items())
            garbled = f"{name} was read as cp1252; if its letters look garbled, give {calls}"
            raise TableError(f"{garbled}. Otherwise, {error.fault}", error.headings) from None
        if guessed and (odd := [p for p in set(frame.get("population", [])) if not p.isascii()]):
            warnings.warn(
                f"{name} was read as cp1252; if {min(odd)!r} is wrong, give encoding=", stacklevel=2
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
        grids = editing.edited(grids, name, options)
        grids = [editing.without_parts_of_first_year(grid, options) for grid in grids]
        try:
            return self._frame(grids, name, chosen)
        except ValueError:
            if len(grids) == 1:
                ragged.refuse_misshapen_lines(grids[0], options)
            raise

    def _frame(self, grids: list[Grid], name: str, chosen: bool) -> pd.DataFrame:
        options = self.options
        frame = tidy_frame(grids, name, options, chosen)
        if self.half and self.half in frame:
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

    def _archive(self, archive: zipfile.ZipFile, name: str, members: list[str]) -> pd.DataFrame:
        """Entries are only ever read into memory, so their paths do not matter."""
        entries = [entry for entry in archive.namelist() if re.search(_TABLE_FILE, entry, re.I)]
        chosen = self._choose(entries, members)
        if not chosen:
            if not entries:
                has = listed(archive.namelist())
                raise ValueError(f"{name} has no tables; it has {has}. Download a CSV or workbook")
            largest = max(entries, key=lambda entry: archive.getinfo(entry).file_size)
            some = listed(sorted(PurePosixPath(entry).name for entry in entries), 12)
            call = f"The largest is member={as_code(PurePosixPath(largest).name)}"
            if pair := self._named_as_counts(entries):
                call = f"For deaths with their exposures give member={as_code(pair)}"
            raise ValueError(f"{name}: choose a table with member=; it has {some}. {call}")

        def read(entry: str, reader: Reader = self) -> pd.DataFrame:
            with archive.open(entry) as stream:
                return reader.read(stream, PurePosixPath(entry).name, [], nested=True)

        if len(members) == len(chosen) == 2 and not self.half:
            deaths, exposure = self._named_as_counts(chosen) or chosen
            frame = read(deaths, self.for_count("deaths"))
            if pairing.is_own_table(frame) and not gives_rates(set(frame.columns)):
                other = read(exposure, self.for_count("exposure"))
                return pairing.paired(frame, other, deaths, self.options)

        frames = []
        for entry in sorted(chosen, key=entries.index):
            frame = read(entry)
            if (
                "mx" not in frame
                and not self.half
                and pairing.is_own_table(frame)
                and len(entries) > 1
            ):
                held, others = pairing.held_in(frame, entry), [e for e in entries if e != entry]
                pair = [entry, others[0] if len(others) == 1 else "VALUE"]
                pair = self._named_as_counts(entries) or (pair if held == "deaths" else pair[::-1])
                fault = f"{name}: {entry} holds only {held}; name the deaths and then the exposures"
                remedy = f"as in member={as_code(pair)}, out of {listed(entries)}"
                raise TableError(f"{fault}, {remedy}", pairing.headings_of(frame))
            if "mx" not in frame and not self.half and not pairing.is_own_table(frame):
                partner = pairing.partner_name(entry, pairing.held_in(frame, entry))
                if partner not in entries:
                    raise ValueError(
                        f"{name} has no {partner}, without which counts give no rates; give both "
                        "downloads, as read_mortality(deaths_file, exposure=exposure_file)"
                    )
                frame = pairing.paired(frame, read(partner), entry, self.options)
            frames.append(frame)
        frame = pd.concat(frames, ignore_index=True)
        if len(frames) > 1 and frame.duplicated([c for c in (*KEYS, "age") if c in frame]).any():
            raise ValueError(
                f"{name}: {', '.join(chosen[:4])} repeat each other; name one, as in "
                f"member={as_code(chosen[0])}"
            )
        return frame

    def _named_as_counts(self, entries: list[str]) -> list[str]:
        """The one entry that is named for deaths and the one for exposures, if there are such."""
        words = self.options.words
        deaths = [entry for entry in entries if words.mentions("deaths", PurePosixPath(entry).stem)]
        exposure = [
            entry
            for entry in entries
            if any(
                words.mentions(each, PurePosixPath(entry).stem) for each in ("exposure", "people")
            )
        ]
        return deaths + exposure if len(deaths) == len(exposure) == 1 and deaths != exposure else []

    def _choose(self, entries: list[str], members: list[str]) -> list[str]:
        def matching(pattern: str) -> list[str]:
            return [e for e in entries if re.search(rf"(^|[/._]){pattern}(\.\w+)*$", e)]

        if members:
            found = [matching(re.escape(member)) for member in members]
            return [entry for each in found for entry in each] if all(found) else []
        if len(entries) == 1:
            return entries
        if self.half and (counts := matching(f"{pairing.NAMES[self.half][0]}_1x1")):
            return counts
        deaths, *others = map(matching, _USUAL_MEMBERS)
        if deaths and all(pairing.partner_name(entry, "deaths") in entries for entry in deaths):
            return deaths
        return next(filter(None, others), deaths)
