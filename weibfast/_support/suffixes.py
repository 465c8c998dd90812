"""The format that a file's suffix names. Other programs go by the suffix, so it must not misstate the content."""

import os

from .atomic_files import FilePath

TEXT = "text"  # Any format that a person can read may be in such a file.
# These are the formats that weibfast writes.
OWN_FORMATS = {
    ".csv": "csv",
    ".json": "json",
    ".xlsx": "xlsx",
    ".parquet": "parquet",
    ".pq": "parquet",
    ".txt": TEXT,
    ".text": TEXT,
    ".html": "html",
    ".htm": "html",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
    ".yaml": "windio",
    ".yml": "windio",
    ".tab": "tab",
    ".r": "r",
    ".nc": "netcdf",
    ".nc4": "netcdf",
    ".cdf": "netcdf",
    ".netcdf": "netcdf",
    ".h5": "netcdf",  # A NetCDF-4 file is an HDF5 file.
    ".hdf5": "netcdf",
    ".zarr": "zarr",
}
# Matplotlib writes each of these under the name of its suffix.
PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".eps", ".ps", ".svgz")
# These well-known formats are never written. A suffix in none of these tables, such as .out, promises nothing.
OTHER_SUFFIXES = {
    "spreadsheets and tables": ".xls .xlsm .xlsb .xltx .ods .numbers .tsv .psv .dbf",
    "data frames": ".feather .arrow .ipc .orc .avro .jsonl .ndjson .dta .sav .sas7bdat .rds .rda .rdata",
    "arrays and databases": ".npy .npz .mat .pkl .pickle .joblib .hdf .h4 .db .sqlite .sqlite3 .duckdb .sql .mdb",
    "documents": ".doc .docx .odt .rtf .ppt .pptx .odp .rst .epub .xhtml .mhtml .ipynb .rmd",
    "markup and programs": ".xml .toml .ini .py .js .sh .m",
    "archives": ".zip .gz .tgz .bz2 .xz .zst .lz4 .7z .rar .tar",
    "weather and maps": ".grib .grib2 .grb .grb2 .bufr .epw .smet .geojson .gpkg .shp .kml .kmz .geotiff",
    "wind studies": ".wrg .rsf .lib .gwc .owc .omwc .wws .srw .windog",
    "other pictures": ".gif .bmp .avif .heic .ico .emf .wmf .mp4",
}


def suffix_of(path: FilePath) -> str:
    """Returns the last suffix in lower case, with its point. A folder's name may end in a slash."""
    return os.path.splitext(os.fspath(path).rstrip("/\\"))[1].lower()


def format_named_by(path: FilePath) -> str | None:
    """Returns the format that the suffix names, or None if it names none that is well known."""
    suffix = suffix_of(path)
    if suffix in OWN_FORMATS:
        return OWN_FORMATS[suffix]
    is_known = suffix in PICTURE_SUFFIXES or any(suffix in suffixes.split() for suffixes in OTHER_SUFFIXES.values())
    return suffix.removeprefix(".") if is_known else None
