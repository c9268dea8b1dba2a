"""Writing the painters that ship."""

from pathlib import Path

from photopic import data
from photopic.drivers.disk import write_atomically
from photopic.measure.files import check_writable, read_bytes
from photopic.solvers.errors import InputError

USAGE = {
    "PhotopicPaint.m": "PhotopicPaint(window, address);",
    "photopic_paint.py": "import photopic_paint; photopic_paint.paint(win, address)",
}


def write_painters(folder: Path) -> list[str]:
    """Returns what to do with them. A file that differs may be the lab's own version, so it is kept."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the painters.")
    folder.mkdir(parents=True, exist_ok=True)
    lines = []
    for name, usage in USAGE.items():
        check_writable(path := folder / name)
        content = data.read_text("painters", name).encode()
        if path.exists() and read_bytes(path) != content:
            names = (path.with_name(f"{name}.old{count or ''}") for count in range(10**6))
            kept = path.rename(next(one for one in names if not one.exists()))
            lines.append(f"The earlier {name} differs, and is kept as {kept.name}.")
        write_atomically(path, content)
        lines += [f"Wrote {path}. With your window open:", f"  {usage}"]
    return [*lines, "A command with --painter remote prints the address."]
