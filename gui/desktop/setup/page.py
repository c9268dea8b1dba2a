"""The Set up page: a plan, how long it takes, and the button that starts it."""

from contextlib import suppress
from copy import deepcopy
from functools import partial
from pathlib import Path

from PyQt5.QtCore import QTimer, pyqtSignal
from PyQt5.QtWidgets import QWidget

from photopic.gui import theme
from photopic.gui.desktop import widgets
from photopic.gui.desktop.console import Console
from photopic.gui.desktop.setup.draft import FIRST_SETTINGS, Draft, free_record, pasted_file
from photopic.gui.desktop.setup.editor import PlanEditor
from photopic.gui.desktop.setup.fields import Fields
from photopic.gui.desktop.setup.rig import RigPanel
from photopic.gui.desktop.setup.targets import TargetsPanel
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.tasks import RunTask
from photopic.gui.desktop.widgets import Form, button, column, group, panel, row
from photopic.gui.desktop.worker import RunRequest
from photopic.gui.sizing import scrolling
from photopic.measure.display_tests.result import NAMES
from photopic.measure.plan import make_plan
from photopic.measure.record.store import check_new
from photopic.service.flags import Flags
from photopic.service.runs.preflight import estimate
from photopic.solvers.errors import InputError

PRESETS = {
    "quick": "Quick: a first look",
    "standard": "Standard: for most work",
    "overnight": "Overnight: every code, three times",
}
FITS = {"auto": "The best, by cross-validation", "gog": "GOG", "gogo": "GOGO", "spline": "Spline"}
PLANS = "Plans (*.toml);;All files (*)"
TYPING_MILLISECONDS = 500  # of quiet, after which the plan is checked
STEPS = {
    "meter": "1. Turn off night light and any colour profile.\n"
    "2. Start. A cross appears: aim the meter at it.\n"
    "3. Press Enter, and leave the room dark.\n"
    "Space shows progress. Esc stops, and the run can be resumed. Closing the app leaves it going.",
    "painter": "1. Start. An address appears.\n"
    "2. Give it to PhotopicPaint or photopic_paint.paint, with no table loaded, or open it in a browser.\n"
    "3. Aim the meter at the cross, and press Enter there.\n"
    "The run waits for a painter that goes away.",
    "virtual": "An emulated meter looks at a virtual display, on a virtual clock, so the whole run takes "
    "seconds. Nothing real is measured, and the record says so.",
    "eye": "You match greys on the screen, which tells you what to do at each step. That gives gamma in "
    "relative luminance, but no colour. Esc stops, and your answers are kept.\n"
    "One step flickers: a warning comes first, and S skips it.",
}


def _estimate(plan: Path, painted: bool) -> str:
    try:
        return "\n".join(estimate(make_plan(plan), painted=painted).lines())
    except InputError as error:  # the user has never seen that file
        raise InputError(str(error).replace(str(pasted_file(plan)), "The pasted text")) from None


class SetupPage(QWidget):
    started = pyqtSignal(Path, RunTask)

    def __init__(self, shared: SharedState) -> None:
        super().__init__()
        self._shared, self._plan_file = shared, Path("plan.toml").absolute()
        self.fields = Fields(
            self,
            Draft(deepcopy(shared.choices.get("plan", FIRST_SETTINGS)), shared.choices.get("pasted", "")),
        )
        self.rig = RigPanel(shared, self.fields)
        self._plan = self._plan_group()
        self._steps = theme.label(role="hint")
        steps = group("What happens next", column(self._steps, None))
        self.targets = TargetsPanel(self.fields)
        self.record = self.fields.text("out")
        self.estimate = Console(with_text=False)
        self.estimate.note.setProperty("role", "")
        self.estimate.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.start = button("&Start", self._start, "main")
        self.start.setMinimumSize(150, 44)
        name = row(theme.label("Record"), self.record, button("Browse…", self._browse), stretch=self.record)
        foot = column(name, row(self.estimate, self.start, stretch=self.estimate))
        foot.setContentsMargins(12, 4, 12, 0)
        middle = column(self._plan, steps, stretch=steps)
        columns = widgets.side_by_side(self.rig, middle, self.targets)
        self.setLayout(column(above := scrolling(panel(columns)), foot, stretch=above))
        self._quiet = QTimer(self)
        self._quiet.setSingleShot(True)
        self._quiet.timeout.connect(self._check)
        self.fields.edited.connect(self._edited)
        shared.needed.connect(self._remember)
        self._name_next_record()
        if shared.choices.get("way") == "eye":
            self.rig.way.setCurrentIndex(self.rig.way.findData("eye"))

    def _plan_group(self) -> QWidget:
        fields = self.fields
        self.preset = fields.choice("preset", PRESETS, "standard")
        self.warmup = fields.text("warmup", "as the preset; or auto, off, minutes", numeric=True)
        self.settle = fields.text("screen.settle", "measured; or seconds", numeric=True)
        self.delay = fields.number("delay", widgets.number(0, 86400, unit=" s"), 0)
        self.tests = fields.choice("tests.only", {None: "As the preset"}, None)
        for words, names in (("None", []), ("All five", list(NAMES))):
            self.tests.addItem(words, names)
        form = Form(
            {
                "Preset": self.preset,
                "Warm-up": self.warmup,
                "Settling": self.settle,
                "Time to leave": self.delay,
                "Start at": fields.text("start", "at once; or a time, such as 22:30"),
                "Fit": fields.choice("fit", FITS, "auto"),
                "Display tests": self.tests,
                "At the end": fields.tick("verify.contrast", "Check fine contrast too"),
                "Notes": fields.text("notes", "such as the display's own settings"),
            }
        )
        self.open, self.save = button("&Open…", self._open), button("Sa&ve…", self._save)
        self.edit = button("&Edit as text…", self._edit)
        return group("Plan", column(form, panel(row(self.open, self.save, self.edit, None))))

    def _name_next_record(self) -> None:
        name = Path(self.fields.draft.get("out", ""))
        with suppress(OSError):  # the check of the plan says what is wrong with such a name
            if name.exists() or not name.parent.is_dir():
                folder = name.parent if name.parent.is_dir() else Path()
                self.fields.draft.set("out", str(free_record(folder.absolute())))
        self.fields.load(self.fields.draft)

    def _browse(self) -> None:
        proposed = Path(self.record.text())
        if path := widgets.file_to_write(self, "Name the record", proposed, widgets.RECORDS):
            self.record.setText(str(path if path.suffix else path.with_suffix(".h5")))

    def _open(self) -> None:
        if path := widgets.file_to_open(self, "Open a plan", self._plan_file, PLANS):
            with self.estimate.guard():
                draft, self._plan_file = Draft.read(path), path
                draft.set("out", draft.get("out", self.fields.draft.get("out")))
                self.fields.load(draft)

    def _save(self) -> None:
        if path := widgets.file_to_write(self, "Save the plan", self._plan_file, PLANS):
            with self.estimate.guard():
                self._plan_file = self.fields.draft.write(path if path.suffix else path.with_suffix(".toml"))
                self._shared.told.emit(f"Saved {self._plan_file}.")

    def _edit(self) -> None:
        self.editor = editor = PlanEditor(self, self.fields.draft)
        editor.accepted.connect(lambda: self.fields.load(editor.draft))
        editor.open()

    def _edited(self) -> None:
        for part in (self._plan, self.targets):
            part.setEnabled(not self.rig.by_eye)
        self._steps.setText(STEPS["painter" if self.rig.painted else self.rig.way.currentData()])
        self._forget_estimate()
        self._quiet.start(TYPING_MILLISECONDS)

    def _forget_estimate(self) -> None:
        self._quiet.stop()
        self.estimate.reset()

    def _remember(self) -> None:
        draft = self.fields.draft
        with suppress(InputError):  # the last plan that made sense is kept
            make_plan(flags=draft.settings)
            plan = draft.anchored().settings
            self._shared.remember(plan=plan, pasted=draft.pasted, way=self.rig.way.currentData())

    def _check(self) -> None:
        self._remember()
        for obstacle, _ in self.rig.obstacles():
            if obstacle.field == "bits":  # the estimate would refuse it too, in the command line's words
                self.estimate.complain(str(obstacle))
                return
        if self.rig.by_eye:
            self.estimate.say("About ten minutes at the screen, and longer with the options.")
            return
        with self.estimate.guard():
            plan = self.fields.draft.write(self._shared.scratch(".toml"))
            self.estimate.run(
                partial(_estimate, plan, self.rig.painted), "Checking the plan…", self.estimate.say
            )

    def _request(self, record: Path) -> RunRequest:
        rig = self.rig
        if rig.by_eye:
            ticked = {"per_channel": rig.per_channel.isChecked(), "curve": rig.curve.isChecked()}
            return RunRequest("by-eye", str(record), Flags(screen=rig.monitor.currentData()), ticked)
        make_plan(flags=self.fields.draft.settings)
        _estimate(self.fields.draft.write(self._shared.scratch(".toml")), rig.painted)
        address = rig.address()
        plan = self.fields.draft.without("notify").write(record.with_name(f"{record.stem}-app.toml"))
        return RunRequest("run", str(plan), Flags(notify=self._shared.notify), address=address)

    def _start(self) -> None:
        self._forget_estimate()
        self._remember()
        with self.estimate.guard():
            if not (name := self.fields.draft.anchored().get("out")):
                raise InputError("The record has no name. Give it one above, such as run.h5.")
            self._shared.check_free()
            check_new(record := Path(name))
            self.rig.check_ready()
            screen = None if self.fields.draft.get("virtual.display") else self.rig.monitor.currentData()
            self.started.emit(record, self._shared.start_run(self._request(record), screen, record))

    def showEvent(self, event: object) -> None:
        """The last run has taken its name, so the next gets another."""
        if self.fields.draft.anchored().get("out") == self._shared.choices.get("started"):
            self._name_next_record()

    def leave(self) -> None:
        self._forget_estimate()
        self._remember()
