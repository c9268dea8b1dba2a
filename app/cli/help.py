"""The help pages, and what is said of a mistyped command or flag.

Typer's own pages cut descriptions short, and name Python's types. It keeps the classes of its context,
formatter and parameters private, so they are `Any` here.
"""

import inspect
from typing import Any

from typer.core import TyperCommand, TyperGroup

from photopic.measure.plan import known_keys
from photopic.solvers.names import did_you_mean, likely_names

TASKS = {
    "Start here": "demo doctor run",
    "Other ways to calibrate": "gui by-eye import queue",
    "Follow and control a run": "show watch pause continue stop resume",
    "Use a calibration": "export report convert advise painters",
    "Check a display": "check compare verify test uniformity pattern flicker",
    "Add to a record": "search room-light borrow exclude",
    "Find a meter": "meters",
}
OWN_FLAGS = {"--version": "Print the version.", "--help": "Show this help."}
FLAG_GROUPS = {
    "Meter": "meter port ccmx spot",
    "Screen": "screen bits painter listen",
    "Timing": "delay start warmup settle",
    "Colours to find": "targets method",
    "Cone contrasts": "background field-degrees age",
    "Tolerances": "white-tolerance black-tolerance linearity-tolerance chromaticity-tolerance",
}
MOST_UNGROUPED = 10  # flags
PLAN = "PLAN.toml"
OTHER_COMMANDS = {
    "run": "calibrate measure start characterize characterise",
    "show": "status info summary results progress",
    "watch": "plot plots monitor",
    "gui": "app desktop",
    "continue": "unpause",
    "resume": "restart",
    "stop": "abort cancel kill quit",
    "meters": "list ports devices photometers",
    "doctor": "diagnose troubleshoot",
    "export": "save",
    "import": "load",
    "compare": "diff",
    "--help": "help",
    "--version": "version",
}
OTHER_FLAGS = {
    "--meter": "photometer colorimeter device instrument",
    "--port": "com serial",
    "--screen": "monitor display",
    "--out": "output o save",
    "--delay": "wait",
    "--no-watch": "headless no-plots",
    "--headless": "no-watch",
    "--help": "h",
}


def _shown(parameter: Any) -> str:
    """As it is typed."""
    if parameter.param_type_name == "argument":
        return str(parameter.metavar)
    return f"{parameter.opts[0]} {'' if parameter.is_flag else parameter.metavar}".strip()


def _row(parameter: Any) -> tuple[str, str]:
    needed = parameter.required and parameter.param_type_name == "option"
    return _shown(parameter), parameter.help + " Required." * needed


def _write(formatter: Any, sections: dict[str, list[tuple[str, str]]]) -> None:
    """The descriptions of all sections start in one column."""
    widest = 24  # a longer term has a line of its own
    terms = [len(term) for rows in sections.values() for term, _ in rows]
    width = max(length for length in terms if length <= widest)
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl([(term.ljust(width), text) for term, text in rows], col_max=width)


def _grouped(
    rows: dict[str, tuple[str, str]], groups: dict[str, str]
) -> tuple[dict[str, list[tuple[str, str]]], list[tuple[str, str]]]:
    """The rows under their groups' titles, and those that are in none."""
    rest = dict(rows)
    found = {
        title: [rest.pop(one) for one in names.split() if one in rest] for title, names in groups.items()
    }
    return found, list(rest.values())


def _as_setting(flag: str) -> str:
    """Most settings have no flag. A sentence to append, or nothing."""
    word, keys = flag.lstrip("-").replace("-", "_"), known_keys()
    settings = [key for key in keys if not any(other.startswith(f"{key}.") for other in keys)]
    found = [f"`{key}`" for key in settings if word in (key, key.replace(".", "_"), key.split(".")[-1])]
    return f" Set {' or '.join(found)} in a plan, the file {PLAN}." if found else ""


class Command(TyperCommand):
    def _arguments(self) -> list[Any]:
        return [one for one in self.params if one.param_type_name == "argument"]

    def _flags(self) -> list[Any]:
        return [one for one in self.params if one.param_type_name == "option"]

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [_shown(one) if one.required else f"[{_shown(one)}]" for one in self._arguments()]
        needed = [_shown(one) for one in self._flags() if one.required]
        return [*arguments, *needed, "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        needed_first = sorted(self._flags(), key=lambda one: not one.required)
        flags = {one.opts[0].removeprefix("--"): _row(one) for one in needed_first}
        groups, rest = _grouped(flags, FLAG_GROUPS if len(flags) > MOST_UNGROUPED else {})
        rest.append(("--help", "Show this help."))
        _write(formatter, {"Arguments": list(map(_row, self._arguments())), "Options": rest, **groups})

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            if not hasattr(error, "possibilities"):  # which only that for an unknown flag has
                raise
            name = vars(error)["option_name"]
            known = [*(one.opts[0] for one in self._flags()), "--help"]
            takes_plan = any(PLAN in _shown(one) for one in self._arguments())
            hint = _as_setting(name) if takes_plan else ""
            hint = hint or did_you_mean(likely_names(name, known, OTHER_FLAGS))
            return list(ctx.fail(f"No such option: {name}.{hint}"))


class Commands(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Each command has the first paragraph of its own help, whole."""
        rows = {
            name: (name, " ".join(inspect.cleandoc(one.help or "").split("\n\n")[0].split()))
            for name, one in self.commands.items()
        }
        tasks, rest = _grouped(rows, TASKS)
        _write(formatter, {**tasks, "More": rest, "Options": list(OWN_FLAGS.items())})

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and args[0].startswith("-") and (name := args[0].split("=")[0]) not in (*OWN_FLAGS, "--"):
            hint = did_you_mean(likely_names(name, OWN_FLAGS, {"--help": "h", "--version": "v"}))
            ctx.fail(f"No such option: {name}.{hint or ' The command comes first, as in `photopic run`.'}")
        return super().parse_args(ctx, args)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if (name := args[0]) not in self.commands and not name.startswith("-"):
            likely = likely_names(name, [*self.commands, *OWN_FLAGS], OTHER_COMMANDS)
            ctx.fail(f"No such command '{name}'.{did_you_mean(likely)}")
        return super().resolve_command(ctx, args)
