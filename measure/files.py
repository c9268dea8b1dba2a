"""Reading users' text files, and checking the names that they give for new ones."""

import codecs
import locale
import os
import re
import shutil
import uuid
from pathlib import Path

from photopic.drivers import disk, machine
from photopic.solvers.errors import InputError

LARGEST_INPUT = 64 * 2**20  # bytes
LITTLE_ROOM = 100 * 10**6  # bytes. A night of spectra takes tens of MB, with its journal and a checkpoint.
STRAY_BYTE = re.compile("[\udc80-\udcff]")
# After a colon the content would go into a hidden stream of another file, and under a device's name nowhere.
NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|[. ]$|^(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\.|$)', re.IGNORECASE)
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
        with disk.patiently(lambda: path.open("rb"), path) as file:
            # Windows would commit memory for the whole limit. A pipe has no size.
            content = file.read(min(os.fstat(file.fileno()).st_size or limit, limit) + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name and folder.") from error
    if len(content) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit // 2**20} MB. Check that it is the right file."
        )
    return content


def _marked_encoding(content: bytes) -> str:
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), "utf-8-sig")
    start = content[:200]
    if encoding == "utf-8-sig" and start.count(0) > len(start) // 3:  # UTF-16 without its mark
        return "utf-16-be" if start[0::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return encoding


def _is_legacy(content: bytes) -> bool:
    """A few stray bytes in UTF-8, as an edit in another program leaves, do not make it so."""
    if _marked_encoding(content) != "utf-8-sig":
        return False
    text = content.decode("utf-8-sig", errors="surrogateescape")
    return 2 * len(STRAY_BYTE.findall(text)) > len(text) - len(text.encode("ascii", errors="ignore"))


def _code_page() -> str | None:
    """That of this computer's older programs, where it is not UTF-8."""
    name = codecs.lookup(locale.getencoding()).name
    return None if name in ("utf-8", "ascii") else name


def encoding_is_guessed(content: bytes) -> bool:
    """Whether `decode` takes Western letters for want of any sign. Numbers read alike in every code page."""
    return _is_legacy(content) and not _code_page()


def decode(content: bytes) -> str:
    """Text with plain line ends."""
    encoding = _marked_encoding(content)
    if _is_legacy(content):
        text = content.removeprefix(codecs.BOM_UTF8).decode(_code_page() or "cp1252", errors="replace")
    elif encoding == "utf-8-sig":
        text = STRAY_BYTE.sub(
            lambda found: found[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"),
            content.decode(encoding, errors="surrogateescape"),
        )
    else:
        text = content.decode(encoding, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def check_writable(path: Path) -> None:
    if machine.WINDOWS and NOT_ON_WINDOWS.search(path.name):
        raise InputError(
            f'Windows cannot have a file named {path.name}. Avoid <>:"|?*, a last dot, and names like AUX.'
        )
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another place.")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        # Not tempfile, which on Windows answers a refusal by trying two billion other names.
        (trial := path.with_name(f".{uuid.uuid4().hex[:8]}")).touch(exist_ok=False)
        disk.remove(trial)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from error


def space_warning(record: Path) -> str | None:
    try:
        free = shutil.disk_usage(record.absolute().parent).free
    except OSError:  # some shares do not tell
        return None
    if free < LITTLE_ROOM:
        return f"The disk of {record.name} has only {free / 1e6:.0f} MB free. Make room, or the run may stop."
    return None
