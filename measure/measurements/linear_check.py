"""Whether even steps into a path that has its table loaded give even steps of light, and if not, why."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from photopic.measure.measurements.check import Check, Checked, Figure
from photopic.measure.measurements.ramps import along
from photopic.measure.scheduler import BLACK
from photopic.solvers.arrays import Code, Floats, rms
from photopic.solvers.finding import Finding, listed
from photopic.solvers.samples import AXES

BITS = 8  # of the inputs, so that any path takes them as they are
GREY_STEP, CHANNEL_STEP = 17, 51  # codes. Each divides 255.
ROWS = 4096
CELL_CENTRE = 0.5 / 64  # to which Psychtoolbox clamps the inputs of the exported 3D table
EXPLAINED = 0.15  # the share of the departure from linear that a cause may leave
CAUSES = {
    "no-table": (
        "No table acts on the light",
        "Load the table after the window opens, and see that loading it succeeded. Another program, a "
        "change of mode or a window on another screen can undo it.",
    ),
    "corrected-twice": (
        "The light is corrected twice",
        "Keep one correction: the video ramp, the imaging pipeline's table, a monitor's gamma, the "
        "device's own table, or your own code.",
    ),
    "wrong-table": (
        "The light is corrected, but not as this record's tables would",
        "Load this record's table, exported with no --target, and look for a colour profile. If it is the "
        "right one, the display has changed: `photopic check` with no table loaded says how.",
    ),
}
TABLES = {"channels": "The per-channel table", "grey": "The table for grey", "3D": "The 3D table"}
Shares = dict[str, Floats]  # for each axis, the light at its inputs as a share of its range


class LinearCheck(Check):
    table_loaded, bits = True, BITS
    title, figure_name = "Against a straight line", "departure"
    history_note = "With the table loaded."

    @staticmethod
    def why_passed(found: Checked) -> str:
        return str(found.findings[0]) if found.findings else "even steps in give even steps of light."

    @staticmethod
    def why_failed(found: Checked) -> str:
        return "".join(f"{one.kind}. {one.message}" for one in found.findings if one.severity == "failed")

    def _axes(self) -> list[str]:
        return ["grey", *([] if self._fit.monochrome else self._fit.channels)]

    def _table_rows(self, name: str) -> list[Code]:
        step = GREY_STEP if name == "grey" else CHANNEL_STEP
        return [along(name, code) for code in range(step, self._top, step)]

    @cached_property
    def _inputs(self) -> Shares:
        return {name: np.max(codes, axis=1) / self._top for name, codes in self._levels.items()}

    def _through(self, *axes: str) -> Shares:
        """What the record expects behind its tables for these axes, one after another."""
        rows, top, found = np.linspace(0, 1, ROWS), self._baseline.record.top, {}
        tables = [self._fit.gamma_table(ROWS, axis).T for axis in axes]
        for name, inputs in self._inputs.items():
            drive = np.outer([0, *inputs, 1], AXES[name])
            for table in tables:
                drive = np.column_stack(
                    [np.interp(x, rows, column) for x, column in zip(drive.T, table, strict=True)]
                )
            Y = self._fit.luminance(np.round(drive * top) / top)
            found[name] = (Y[1:-1] - Y[0]) / (Y[-1] - Y[0])
        return found

    @cached_property
    def _right(self) -> dict[str, Shares]:
        """No table makes both grey and the channels linear where these do not add up."""
        found = {
            axis: self._through(axis) for axis in ("channels", "grey")[: 1 + ("grey" in self._fit.ramps)]
        }
        if self._baseline.has_colour:
            found["3D"] = {
                name: (x - CELL_CENTRE) / (1 - 2 * CELL_CENTRE) for name, x in self._inputs.items()
            }
        return found

    def _measured(self) -> Shares:
        """A level that is too dark for the meter reads as no light."""
        black, least = self._Y(BLACK), 1e-3 * self._Y(self._white)
        return {
            name: (np.array([self._Y(code) for code in codes]) - black)
            / max(self._Y(self._full[name]) - black, least)
            for name, codes in self._levels.items()
        }

    def _figure(self, name: str, measured: Floats, expected: Floats) -> Figure:
        """At the worst level. What the right table must leave is added to the tolerance."""
        codes, inputs = self._levels[name], self._inputs[name]
        departure = 100 * (measured - inputs)
        departure[[self._too_dark(code) for code in codes]] = 0.0
        allowed = self._within.linearity + np.maximum(
            100 * (expected - inputs) * np.sign(departure), 0
        ).round(2)
        worst = int(np.argmax(np.abs(departure) / allowed))
        noise, patches = (
            1.4 * self._luminance_noise() * inputs[worst],
            [codes[worst], self._full[name], BLACK],
        )
        return Figure(
            "linearity", name, float(departure[worst]), float(allowed[worst]), float(noise), patches
        )

    def _likeliest(self) -> tuple[str, list[Figure]]:
        """The right table that the readings suit best, and the figures against it."""
        measured = self._measured()
        table = min(self._right, key=lambda one: _distance(measured, self._right[one]))
        return table, [self._figure(name, measured[name], self._right[table][name]) for name in measured]

    def _figures(self) -> list[Figure]:
        return self._likeliest()[1]

    def _cause(self) -> str:
        measured, axes = self._measured(), [one for one in self._right if one != "3D"]
        faults = [
            ("no-table", self._through()),
            *(("corrected-twice", self._through(one, one)) for one in axes),
        ]
        kind, expected = min(faults, key=lambda fault: _distance(measured, fault[1]))
        slack = EXPLAINED * _distance(expected, self._inputs) + self._within.linearity / 200
        right = min(_distance(measured, one) for one in self._right.values())
        return kind if _distance(measured, expected) < min(slack, right) else "wrong-table"

    def _findings(self, figures: list[Figure]) -> Iterator[Finding]:
        if failed := [one for one in figures if not one.passed]:
            worst, kind = max(failed, key=lambda one: abs(one.change)), self._cause()
            seen, advice = CAUSES[kind]
            message = f"{seen}, so {worst.of} is up to {abs(worst.change):.2g} % of its range from linear."
            yield Finding(kind, message, advice, "failed")
            return
        table, measured = self._likeliest()[0], self._measured()
        left = {name: 100 * np.abs(self._right[table][name] - x).max() for name, x in self._inputs.items()}
        if names := [name for name, size in left.items() if size > self._within.linearity]:
            size = max(100 * np.abs(measured[name] - self._inputs[name]).max() for name in names)
            message = (
                f"{TABLES[table]} is loaded. As the record expects, it leaves {listed(names)} "
                f"up to {size:.2g} % of the range from linear."
            )
            advice = "For grey stimuli export with --axis grey, and for colours with --format ptb-3d."
            yield Finding("nonlinear", message, advice, "care" if "grey" in names else "note")

    def _notes(self, figures: list[Figure]) -> Iterator[str]:
        if self._baseline.knows_white and not self._baseline.record.relative:
            change = 100 * (self._Y(self._white) / self._baseline.white(summed=False) - 1)
            if abs(change) > self._within.white:
                yield f"White reads {change:+.1f} % from the record's, so its cd/m² do not hold here."
        yield from self._caveats(figures)


def _distance(first: Shares, second: Shares) -> float:
    return rms(np.concatenate([first[name] - second[name] for name in first]))
