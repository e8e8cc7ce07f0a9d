"""Tells a file's format from its content, and reads it once however often it is asked."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import IO

from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.importers.formats import dlis, edm, las, markup, resinsight, sheets, text, witsml
from wellmargin.importers.formats.edm_export import Design, read_design
from wellmargin.importers.formats.layout import Layout
from wellmargin.importers.options import DepthOptions, Options

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNREAD = {b"%PDF": "a PDF; save its table as text or a workbook", b"\x1f\x8b": "gzip; unpack it"}
# What zipfile raises for an archive that is damaged, encrypted or packed in an unknown way.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError)


class File:
    def __init__(self, content: IO[bytes], name: str, options: Options) -> None:
        """`content` must be able to seek."""
        self.content, self.name, self._options = content, name, options
        content.seek(0)
        self.start = content.read(2_000)

    def _within_limit(self) -> IO[bytes]:
        if self.content.seek(0, io.SEEK_END) > limits.FILE_BYTES:
            raise InputError("", f"the file may have {limits.FILE_BYTES // 2**20} MiB")
        self.content.seek(0)
        return self.content

    def data(self) -> bytes:
        return self._within_limit().read()

    def forget(self) -> None:
        for name in ("sheets", "design", "layouts"):
            vars(self).pop(name, None)

    @cached_property
    def sheets(self) -> sheets.Sheets | None:
        is_workbook = self.start.startswith((_ZIP, _XLS))
        return sheets.read_sheets(self.data()) if is_workbook else None

    @cached_property
    def _root(self) -> str | None:
        is_markup = markup.is_markup(self.start)
        return markup.root_name(self.content, self._options.encoding) if is_markup else None

    @cached_property
    def design(self) -> Design | None:
        """The chosen one, if this is an EDM export."""
        if self._root != "export":
            return None
        if not isinstance(options := self._options, DepthOptions):
            raise InputError("", "an EDM export is read as a well, or as a part of one")
        return read_design(self.content, options.encoding, options.well, options.design)

    @cached_property
    def layouts(self) -> list[Layout]:
        """One for each sheet, section or object; of plain text, each way to split it."""
        if self.sheets is not None:
            return sheets.sheet_layouts(self.sheets, "xlsx" if self.start[:4] == _ZIP else "xls")
        if self.design:
            return edm.edm_layouts(self.design)
        if self._root:
            return witsml.witsml_layouts(self.content, self._options.encoding, self._root)
        for mark, what in _UNREAD.items():
            if self.start.startswith(mark):
                raise InputError("", f"the file is {what}")
        if dlis.is_dlis(self.start):
            return dlis.dlis_layouts(self.content)
        lines, encoding = text.read_lines(self._within_limit(), self._options.encoding)
        if not any(map(str.strip, lines)):
            raise InputError("", "the file is empty")
        if las.is_las(lines):
            return las.las_layouts(lines, encoding)
        if resinsight.is_resinsight(lines):
            return resinsight.resinsight_layouts(lines, encoding)
        return text.text_layouts(lines, encoding)


@contextmanager
def unpacked(content: IO[bytes], name: str, options: Options) -> Iterator[list[File]]:
    """The files of a zip archive, or else this file alone. Nothing is written to disk."""
    whole = File(content, name, options)
    try:
        archive = zipfile.ZipFile(content) if whole.start.startswith(_ZIP) else None
    except _DAMAGE:
        archive = None
    if archive is None or any(
        each.startswith("xl/") or each == "mimetype" for each in archive.namelist()
    ):
        yield [whole]
        return
    members = [
        each
        for each in archive.infolist()
        if not each.is_dir() and not each.filename.rpartition("/")[2].startswith(".")
    ]
    if not 0 < len(members) <= limits.FILES_OF_A_WELL:
        raise InputError("", f"an archive may hold 1 to {limits.FILES_OF_A_WELL} files")
    if sum(each.file_size for each in members) > limits.XML_BYTES:
        raise InputError("", f"an archive may unpack to {limits.XML_BYTES // 2**20:,} MiB")
    if any(each.flag_bits & 1 or each.compress_type not in (0, 8) for each in members):
        raise InputError("", "the archive is protected, or packed in another way than deflate")
    with archive:
        try:
            files = [File(archive.open(each), each.filename, options) for each in members]
        except (*_DAMAGE, ValueError, OSError):
            raise InputError("", "the archive is damaged") from None
        try:
            yield files
        except _DAMAGE:
            raise InputError("", "the archive is damaged") from None
