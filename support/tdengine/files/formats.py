"""What can be read: up to which size, and which formats besides text tables."""

import io
import re
from typing import Any

import pandas as pd

MAX_BYTES = 1_000_000_000

_TABLE = (
    "save a CSV file with a row for each contact (two people and a time), or load it "
    "yourself and use Contacts.from_dataframe"
)
_UNPACK = "unpack it, and give the file with the contacts"
_XML = rb"(?s:\s*<.{0,2000}?)?"
_KNOWN = [
    (rb'\s*(\{\s*["}]|\[\s*([\[{"]|-?[\d.]+\s*,))', "JSON", _TABLE),
    (_XML + rb"<gexf\b", "GEXF", _TABLE),
    (_XML + rb"<graphml\b", "GraphML", _TABLE),
    (rb"(?i)\s*<(!doctype html|html)", "a web page (HTML)", "download the data itself"),
    (rb"\s*<\?xml", "XML", _TABLE),
    (rb"(\s*(#|Creator|Version).*\n)*\s*graph\s*\[", "GML", _TABLE),
    (rb"\s*(strict )?(di)?graph\b[^\n,;\t]*\{", "Graphviz (DOT)", _TABLE),
    (rb"(?i)(%.*\n)*\s*\*(vertices|network)\b", "Pajek", _TABLE),
    (rb"%%MatrixMarket", "a Matrix Market file", _TABLE),
    (rb"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls)", "save it as CSV or .xlsx"),
    (rb"SQLite format 3\0", "an SQLite database", _TABLE),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _TABLE),
    (rb"\x89HDF", "HDF5", _TABLE),
    (rb"RD[XA]\d\n|X\n\0\0\0", "R data (RDS or RData)", _TABLE),
    (rb"ARROW1\0|FEA1", "Feather (Arrow)", _TABLE),
    (rb"\x93NUMPY", "a NumPy array", _TABLE),
    (rb"\x80[\x02-\x05]", "a Python pickle", _TABLE),
    (rb"<stata_dta>", "a Stata file", _TABLE),
    (rb"\$FL[23]@", "an SPSS file", _TABLE),
    (rb"%PDF-", "PDF", _TABLE),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
]


def check_size(size: int) -> None:
    """Refuse more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise ValueError(
            f"it holds more than {MAX_BYTES / 1e9:g} GB when unpacked; split it, or "
            "load the columns yourself and pass them to Contacts(u, v, t)"
        )


def drain(stream: Any, size: int = 0) -> bytes:
    """Read and close a stream, whose `size` may not be known beforehand."""
    with stream, io.BytesIO() as buffer:
        check_size(size)
        while piece := stream.read(1 << 22):
            buffer.write(piece)
            check_size(buffer.tell())
        return buffer.getvalue()


def refuse_known(data: bytes) -> None:
    """Raise a ValueError that names the format, if it is one that is not read."""
    head = data[:4000].removeprefix(b"\xef\xbb\xbf")
    for signature, name, advice in _KNOWN:
        if re.match(signature, head):
            raise ValueError(f"this is {name}, which is not read; {advice}")


def parquet_as_text(data: bytes) -> bytes:
    """Return a Parquet table as CSV, if pandas has an engine to read it."""
    try:
        frame = pd.read_parquet(io.BytesIO(data))
    except ImportError:
        raise ValueError(
            "this is Parquet, for which pandas needs pyarrow; run "
            "'python -m pip install pyarrow', or save the table as CSV"
        ) from None
    except (OSError, ValueError) as error:
        raise ValueError(f"the Parquet file is damaged ({error})") from None
    check_size(2 * frame.size)  # as text, each field takes at least so much
    for name in frame.select_dtypes("timedelta"):
        frame[name] = frame[name].dt.total_seconds()
    # Integers with a gap among them come back as floats.
    frame = frame.convert_dtypes()
    text = frame.to_csv(index=any(frame.index.names), lineterminator="\n").encode()
    check_size(len(text))
    return text
