"""Name a binary file that was given where text is needed."""

from __future__ import annotations

import re
from pathlib import Path

from processing.errors import InputError

_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or a password-protected Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\x89HDF": "an HDF5 or netCDF file",
    b"CDF\x01": "a netCDF file",
    b"CDF\x02": "a netCDF file",
    b"MATLAB 5": "a MATLAB file",
    b"MATLAB 7": "a MATLAB file",
    b"TDSm": "a TDMS file",
    b"TDSh": "the index of a TDMS file; give the .tdms beside it",
    b"\x0e\x03\x13\x01": "an HDF4 file; convert it, for example with h4toh5",
    b"GRIB": "a GRIB file; fetch it as netCDF, or convert it with grib_to_netcdf",
    b"BUFR": "a BUFR message; fetch the ascent as text or netCDF",
    b"PAR1": "a Parquet file",
    b"ARROW1": "an Arrow or Feather file; save it as Parquet or CSV",
    b"RRD\0": "a round-robin database; print it with rrdtool fetch",
    b'"TOB': "a Campbell logger's binary table; convert it to TOA5 with CardConvert",
    b"SIMPLE  =": "a FITS file; save its table as CSV",
    b"\x28\xb5\x2f\xfd": "packed by Zstandard; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"SQLite format 3": "an SQLite database; export the table as CSV",
    b"\x93NUMPY": "a numpy array; load it, and give it to fadewatch.attenuation",
    b"\x80\x04\x95": "a pickle, which is never opened, since it can run code",
    b"\x80\x05\x95": "a pickle, which is never opened, since it can run code",
}
# It has no signature: the type, rows, columns, whether it is complex, and the length of the name.
_MATLAB_4 = re.compile(
    rb"(?s)(?:[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0.\0\0\0|\0\0[\3\4]..{8}\0\0\0[\0\1]\0\0\0.)[A-Za-z]\w*\0"
)


def refuse_binary(start: bytes, path: Path) -> None:
    """Raise `InputError` if a file starts as a binary format does that users are likely to have."""
    for signature, what in _NOT_TEXT.items():
        if start.startswith(signature):
            raise InputError(f"this is not text but {what}", path)
    if _MATLAB_4.match(start):
        raise InputError("this is not text but a MATLAB file of version 4; save it with -v7", path)
