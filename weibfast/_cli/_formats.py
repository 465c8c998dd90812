"""Which format each output gets, from its suffix and from --format."""

from argparse import Namespace

from .._support.suffixes import OWN_FORMATS, PICTURE_SUFFIXES, TEXT, format_named_by, suffix_of

ROW_FORMATS = ("table", "csv", "json", "xlsx", "parquet", "markdown", "latex")  # These are the choices of --format.
BINARY_FORMATS = ("xlsx", "parquet")
READABLE_FORMATS = ("table", "csv", "json", "markdown", "latex", "tab", "r")  # A .txt file may hold any of these.
# What -o can write, where that is not simply rows. The first format is for a name whose suffix promises nothing.
FORMATS_OF_COMMANDS = {
    "report": ("html",),
    "compare": (*ROW_FORMATS, "html"),
    "tab": ("tab",),
    "climate": ("windio", *ROW_FORMATS, "html"),
    "grid": ("netcdf", "zarr", *ROW_FORMATS),
}
WRITERS = {"tab": "tab", "html": "report", "windio": "climate"}  # The command that writes each of these formats.


def _suffixes_for(formats: tuple[str, ...]) -> str:
    """Returns the usual suffix of each format, for a message."""
    usual = {form: suffix for suffix, form in reversed(OWN_FORMATS.items())}
    usual["table"] = usual[TEXT]
    return ", ".join(usual[form] for form in formats)


def _promised(flag: str, path: str, formats: tuple[str, ...]) -> str:
    """Returns which of the formats the path's suffix asks for. Raises ValueError if it names another."""
    named = format_named_by(path)
    if named is None:
        return formats[0]
    if named in formats:
        return named
    readable = [form for form in formats if form in READABLE_FORMATS]
    if named == TEXT and readable:
        return readable[0]
    message = f"{flag} cannot write {suffix_of(path)} here; end the name in {_suffixes_for(formats)}"
    if named in WRITERS:
        message += f". `weibfast {WRITERS[named]}` writes a {suffix_of(path)} file"
    raise ValueError(message)


def output_format(options: Namespace) -> str:
    """Returns the format of the main output. Raises ValueError if its suffix names one that would not be written."""
    asked = getattr(options, "format", None)
    formats = FORMATS_OF_COMMANDS.get(options.command, ROW_FORMATS)
    if not options.output or options.output == "-":
        if asked in BINARY_FORMATS:
            raise ValueError(f"--format {asked} is not text, so it needs a file; pass -o results.{asked}")
        if options.output and options.command == "climate":
            return asked or "windio"
        return asked or ("table" if "table" in formats else formats[0])
    promised = _promised("-o", options.output, formats)
    if not asked:
        return promised
    named = format_named_by(options.output)
    agrees = named in (None, asked) or (named == TEXT and asked in READABLE_FORMATS)
    if not agrees:
        raise ValueError(f"--format {asked} contradicts the suffix of {options.output}; change one, or drop --format")
    return asked


def check_side_outputs(options: Namespace) -> None:
    """Raises ValueError if the suffix of --script or --map names a format that would not be written."""
    if getattr(options, "script", None):
        _promised("--script", options.script, ("r",))
    picture = getattr(options, "map", None)
    if picture and suffix_of(picture) not in ("", *PICTURE_SUFFIXES):
        raise ValueError(f"--map cannot write {suffix_of(picture)}; end the name in {', '.join(PICTURE_SUFFIXES)}")
