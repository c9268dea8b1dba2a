"""Reading users' text files, and writing files so that none is ever half written."""

import codecs
import os
import re
import tempfile
from pathlib import Path

from photopic.solvers.errors import InputError

LARGEST_INPUT = 64 * 2**20  # bytes
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = LARGEST_INPUT) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name and folder.") from error
    if len(content) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit // 2**20} MB. Check that it is the right file."
        )
    return content


def _mostly_utf8(content: bytes) -> str:
    """UTF-8 with a few legacy bytes, as after an edit in another program; or a legacy code page."""
    text = content.decode("utf-8-sig", errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if 2 * len(stray.findall(text)) > len(text) - len(text.encode("ascii", errors="ignore")):
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return stray.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)


def decode(content: bytes) -> str:
    """Text with plain line ends. Numbers read alike in every legacy code page, so one stands for them all."""
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), "utf-8-sig")
    start = content[:200]
    if encoding == "utf-8-sig" and start.count(0) > len(start) // 3:  # UTF-16 without its mark
        encoding = "utf-16-be" if start[0::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = _mostly_utf8(content) if encoding == "utf-8-sig" else content.decode(encoding, "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def check_writable(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another place.")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from error


def sync_folder(folder: Path) -> None:
    """Make a new name survive a power cut. Windows and some shares have no such call."""
    try:
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
    except OSError:
        pass


def write_atomically(path: Path, content: bytes) -> None:
    partial = path.with_name(path.name + ".partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
        sync_folder(path.parent)
    finally:
        partial.unlink(missing_ok=True)
