"""Set Photopic up in .venv, then run it or its checks. Needs only Python 3.11 or later, and pip.

python bootstrap.py demo [OPTIONS]      any photopic command
python bootstrap.py test [OPTIONS]      the tests; options go to pytest
python bootstrap.py test-windows [...]  the same in Windows Python, under Wine
python bootstrap.py lint                ruff, mypy and import-linter
python bootstrap.py docs [OPTIONS]      the manual as a site, in build/site; options go to mkdocs build
python bootstrap.py benchmark NAME      benchmarks/NAME.py
"""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
SOURCES = ("app", "gui", "service", "formats", "measure", "drivers", "solvers", "data")
SETTINGS = ("pyproject.toml", "constraints.txt", "tests/peers.txt")
TOOLS = "[dev,docs]"  # the extras, installed together so that one check does not reinstall after another
PYTEST = ("-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal")


def call(*command: object, cwd: Path | None = ROOT) -> None:
    """Run a command, and leave with its exit status if it fails."""
    with subprocess.Popen([str(word) for word in command], cwd=cwd) as process:
        while process.returncode is None:
            try:
                process.wait()
            except KeyboardInterrupt:
                continue  # the command got the same Ctrl-C, and needs time to save its readings
    if process.returncode:
        sys.exit(process.returncode)


def fingerprint() -> str:
    """A strict editable install links file by file, so it is out of date when a file comes or goes."""
    names = [
        str(path) for folder in SOURCES for path in (ROOT / folder).rglob("*.*") if path.suffix != ".pyc"
    ]
    settings = [(ROOT / name).read_text(encoding="utf-8") for name in SETTINGS]
    return hashlib.sha256("\n".join(sorted(names) + settings).encode()).hexdigest()


def install(extras: str = "") -> None:
    stamp = ENVIRONMENT / "installed"
    wanted = fingerprint() + extras
    if stamp.exists() and stamp.read_text().startswith(wanted) and any(ROOT.glob("build/__editable__*")):
        return
    print(f"Installing Photopic into {ENVIRONMENT} ...", flush=True)
    own_pip = importlib.util.find_spec("ensurepip") is not None  # Debian packages it apart from Python
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=own_pip, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip"] if own_pip else [sys.executable, "-m", "pip", "--python", PYTHON]
    # The pins were made on Python 3.11 for Linux; other systems may have no wheels of those versions.
    pinned = sys.version_info[:2] == (3, 11) and sys.platform == "linux"
    options = ["--config-settings", "editable_mode=strict", *(["-c", "constraints.txt"] if pinned else [])]
    call(*pip, "install", "--quiet", *options, "-e", f".{extras}")
    if extras:
        call(*pip, "install", "--quiet", "--no-deps", "--ignore-requires-python", "-r", "tests/peers.txt")
    stamp.write_text(wanted)


def is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${Status}", package]
    return subprocess.run(query, capture_output=True, text=True).stdout.endswith("ok installed")


def install_debian_packages(listing: str = "tests/debian-packages.txt") -> None:
    if not (shutil.which("apt-get") and shutil.which("dpkg-query")):
        return
    lines = (ROOT / listing).read_text().splitlines()
    missing = [name for line in lines for name in line.partition("#")[0].split() if not is_installed(name)]
    if not missing:
        return
    print("Installing system packages for the tests:", *missing, flush=True)
    sudo = ["sudo"] if os.geteuid() != 0 and shutil.which("sudo") else []
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"])
    result = subprocess.run(
        [*apt, "install", "-y", "--no-install-recommends", *missing], stdout=subprocess.DEVNULL
    )
    if result.returncode:
        print("They could not be installed, so the tests that need them will skip.", flush=True)


def install_for_tests() -> None:
    with ThreadPoolExecutor() as pool:  # apt and pip each take about a minute, on one core
        system = pool.submit(install_debian_packages)
        install(TOOLS)
        system.result()


def run_benchmark(options: list[str]) -> None:
    names = sorted(path.stem for path in (ROOT / "benchmarks").glob("[!_]*.py"))
    if not options or options[0] not in names:
        sys.exit(f"Name a benchmark: {', '.join(names)}.")
    call(PYTHON, ROOT / "benchmarks" / f"{options[0]}.py", *options[1:])


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Photopic needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    task, options = arguments[0], arguments[1:]
    if task in ("test", "test-windows"):
        install_for_tests()
        # The workers use every core already, and hundreds of commands would each compile Photopic anew.
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", PYTHONDONTWRITEBYTECODE="")
    else:
        install(TOOLS if task in ("lint", "docs", "benchmark") else "")
    if task == "test":
        call(PYTHON, *PYTEST, *options)
    elif task == "test-windows":
        if sys.platform != "linux":
            sys.exit("test-windows runs Wine, on Linux. On Windows itself, use `py bootstrap.py test`.")
        install_debian_packages("tests/wine/debian-packages.txt")
        call(PYTHON, ROOT / "tests" / "wine" / "run.py", *PYTEST, *options)
    elif task == "lint":
        call(PYTHON, "-m", "ruff", "check", ".")
        call(PYTHON, "-m", "ruff", "format", "--check", ".")
        call(PYTHON, "-m", "mypy")
        call(PROGRAMS / "lint-imports")
    elif task == "docs":
        call(PYTHON, "-m", "mkdocs", "build", *options)
    elif task == "benchmark":
        run_benchmark(options)
    else:
        call(PYTHON, "-m", "photopic", *arguments, cwd=None)


if __name__ == "__main__":
    main(sys.argv[1:])
