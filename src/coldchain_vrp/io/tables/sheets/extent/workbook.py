"""Check the size of a workbook, or of one sheet, in whichever format it is."""

import io
from zipfile import ZipFile

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.tables.sheets.extent import ods, xls, xlsb, xlsx
from coldchain_vrp.io.tables.sheets.extent.limit import check_extents


def safe_to_open(data: bytes, megabytes: int) -> bytes:
    """The workbook, checked for what opening it loads: in XLS and ODS, that is every sheet."""
    if _is_zip(data):
        with ZipFile(io.BytesIO(data)) as archive:
            _check_unzipped(archive, megabytes)
            if ods.CONTENT not in archive.namelist():
                return data
            data, extents = ods.survey(archive)
    else:
        data, extents = xls.survey(data)
    check_extents(extents)
    return data


def check_sheet(data: bytes, name: str) -> None:
    """XLSX and XLSB load a sheet only when asked, so a stray cell in another does no harm."""
    if _is_zip(data):
        with ZipFile(io.BytesIO(data)) as archive:
            check_extents([*xlsx.extents(archive, name), *xlsb.extents(archive, name)])


def _is_zip(data: bytes) -> bool:
    return data.startswith(b"PK")


def _check_unzipped(archive: ZipFile, megabytes: int) -> None:
    size = max((part.file_size for part in archive.infolist()), default=0)
    if size > megabytes * 10**6:
        raise InputError(
            f"a sheet unzips to {size / 1e6:,.0f} MB, more than the limit of {megabytes:,} MB: "
            "copy one day into a new workbook"
        )
