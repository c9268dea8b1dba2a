"""Choosing the screen and the meter, trying the meter, and aiming it."""

from functools import partial

from PyQt5.QtCore import QSignalBlocker
from PyQt5.QtWidgets import QCheckBox, QWidget

from photopic import data
from photopic.drivers.catalogue import DRIVERS, meter_names
from photopic.drivers.ports import serial_ports
from photopic.drivers.screens.remote.address import Address
from photopic.gui.background import Background
from photopic.gui.desktop import widgets
from photopic.gui.desktop.console import Console
from photopic.gui.desktop.obstacles import (
    OPTIONAL_PORTS,
    Obstacle,
    listen_obstacles,
    meter_obstacles,
    window_obstacles,
)
from photopic.gui.desktop.setup.fields import Fields
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import Form, button, column, group, panel, row
from photopic.measure.plan import make_plan
from photopic.service.meters.doctor import run_doctor
from photopic.service.records.patterns import show_aiming_pattern
from photopic.solvers.errors import InputError

WAYS = {"meter": "A meter", "virtual": "The virtual rig, to try things out", "eye": "My eyes, with no meter"}
DRAWN = {False: "Photopic's own window", True: "My experiment, or a browser"}


class RigPanel(QWidget):
    def __init__(self, shared: SharedState, fields: Fields) -> None:
        super().__init__()
        self._shared, self._fields, self._background = shared, fields, Background(self)
        self.way = widgets.choice(WAYS)
        self.way.currentIndexChanged.connect(self._way_chosen)
        self.monitor = fields.choice("screen.number", widgets.screen_options(), 0)
        self.bits = fields.choice("screen.bits", {n: f"{n} bits a channel" for n in (8, 10, 12, 14, 16)}, 8)
        self.drawn = widgets.choice(DRAWN)
        self.drawn.setCurrentIndex(int(shared.choices.get("painter", False)))
        self.listen = widgets.entry("this computer only; or HOST:PORT")
        self.listen.setToolTip("HOST:PORT, for a painter on another computer.")
        self.listen.setText(shared.choices.get("listen", ""))
        for edited in (self.drawn.currentIndexChanged, self.listen.textChanged):
            edited.connect(self._painter_chosen)
        self.area = fields.number("screen.area", widgets.number(1, 100, unit=" % of the screen"), 1, 100)
        titles = {name: DRIVERS[name].title if name in DRIVERS else name for name in meter_names()}
        self.meter = fields.choice("meter.name", {"": "None chosen", **titles}, "")
        self.port = fields.suggested("meter.port")
        self._ports = panel(row(self.port, button("Look again", self.find_ports), stretch=self.port))
        self._ports.setFocusProxy(self.port)
        self.unit = fields.choice("meter.unit", {"cd/m2": "cd/m²", "fL": "Foot-lamberts"}, "cd/m2")
        self.display = fields.choice("virtual.display", {n: n.upper() for n in data.names("displays")}, "lcd")
        self.display_type = fields.text("meter.display_type", "the letter of spotread -y, if needed")
        self.faults = fields.words("virtual.faults", "none; or such as bits=6, lamp")
        self.faults.setToolTip("To see what Photopic makes of a faulty display. The manual lists them.")
        self.per_channel, self.curve = (
            QCheckBox("Match red, green and blue too"),
            QCheckBox("Fit a free curve"),
        )
        self._eye = panel(column(self.per_channel, self.curve))
        self._form = Form(
            {
                "Measure with": self.way,
                "Drawn by": self.drawn,
                "Listen on": self.listen,
                "Screen": self.monitor,
                "Depth": self.bits,
                "Patch": self.area,
                "Meter": self.meter,
                "Port": self._ports,
                "Meter is set to": self.unit,
                "Display type": self.display_type,
                "Virtual display": self.display,
                "Faults": self.faults,
                "By eye": self._eye,
            }
        )
        self.test, self.aim = button("&Test the meter", self._test), button("&Aim the meter", self._aim)
        self.console = Console()
        self.test.setToolTip("Reads white and black, and names the fix for whatever fails.")
        self.aim.setToolTip("Shows only the cross, for setting up a tripod.")
        self.painters = button("Save painters…", self.console.save_painters)
        self.painters.setToolTip(
            "Writes PhotopicPaint.m for Psychtoolbox, and photopic_paint.py for PsychoPy."
        )
        self._trying = panel(row(self.test, self.aim, self.painters, None))
        inside = column(self._form, self._trying, self.console, None)
        inside.setStretch(2, 1000)  # all that is left, once it has text
        layout = column(group("Screen and meter", inside))
        self._serial_ports: dict[str, str] = {}
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        fields.edited.connect(self._fit_to_plan)
        self.find_ports()

    @property
    def by_eye(self) -> bool:
        return bool(self.way.currentData() == "eye")

    @property
    def painted(self) -> bool:
        return bool(self.way.currentData() == "meter" and self.drawn.currentData())

    def address(self) -> Address | None:
        return self._shared.address() if self.painted else None

    def _painter_chosen(self) -> None:
        self._shared.remember(painter=bool(self.drawn.currentData()), listen=self.listen.text().strip())
        self._fields.edited.emit()

    def _way_chosen(self) -> None:
        virtual = self.way.currentData() == "virtual"
        self._fields.set("virtual.display", self.display.currentData() if virtual else None)

    def _fit_to_plan(self) -> None:
        way = "virtual" if self._fields.draft.get("virtual.display") else "eye" if self.by_eye else "meter"
        with QSignalBlocker(self.way):
            self.way.setCurrentIndex(self.way.findData(way))
        driver = DRIVERS.get(self.meter.currentData())
        link = driver.link if driver else "plug-in" if self.meter.currentData() else "serial"
        used = {
            self.drawn: way == "meter",
            self.listen: self.painted,
            self.monitor: way != "virtual" and not self.painted,
            self.bits: way != "eye",
            self.area: way == "meter",
            self.meter: way != "eye",
            self._ports: way == "meter" and not (driver and driver.by_hand),
            self.unit: way == "meter" and bool(driver and driver.unit_unseen),
            self.display_type: way == "meter" and link == "ArgyllCMS",
            self.display: way == "virtual",
            self.faults: way == "virtual",
            self._eye: way == "eye",
        }
        for field, shown in used.items():
            self._form.reveal(field, shown)
        self._trying.setVisible(way == "meter")
        self.painters.setVisible(self.painted)
        if line := self.port.lineEdit():
            serial = "Choose or type one" if self._serial_ports else "None found: type one"
            line.setPlaceholderText("Usually none" if link in OPTIONAL_PORTS else serial)
        self.port.setToolTip(f"If needed, {OPTIONAL_PORTS[link]}." if link in OPTIONAL_PORTS else "")
        self.obstacles()

    def obstacles(self) -> list[tuple[Obstacle, QWidget]]:
        """They are said beside their fields too."""
        get, way, found = self._fields.draft.get, self.way.currentData(), list[Obstacle]()
        if way == "meter":
            found += meter_obstacles(get("meter.name"), get("meter.port"), painted=self.painted)
        if self.painted:
            found += listen_obstacles(self.listen.text().strip())
        elif way != "virtual":
            bits = 8 if self.by_eye else get("screen.bits", 8)
            found += window_obstacles(get("screen.number", 0), bits, widgets.screen_depths())
        fields = {
            "meter": self.meter,
            "port": self._ports,
            "screen": self.monitor,
            "bits": self.bits,
            "listen": self.listen,
        }
        for name, field in fields.items():
            self._form.warn(field, " ".join(str(one) for one in found if one.field == name))
        return [(one, fields[one.field]) for one in found]

    def check_ready(self, *, with_meter: bool = True) -> None:
        """Refuses what is certain to fail, and goes to the field that is to blame."""
        self._shared.check_free()
        for obstacle, field in self.obstacles():
            if with_meter or obstacle.field not in ("meter", "port"):
                field.setFocus()
                raise InputError(str(obstacle))

    def find_ports(self) -> None:
        """And the screens. No port is chosen for the user, since it may be another instrument's."""

        def show(ports: dict[str, str]) -> None:
            with QSignalBlocker(self.port), QSignalBlocker(self.monitor):
                widgets.offer(self.port, ports)
                widgets.offer(self.monitor, widgets.screen_options())
                self.port.setEditText(self._fields.draft.get("meter.port", ""))
            self._serial_ports = ports
            self._fields.refresh()
            self._fit_to_plan()

        def ports() -> dict[str, str]:
            return {port.device: port.device for port in serial_ports()}

        self._background.run(ports, show, self.console.complain)

    def _test(self) -> None:
        def judge(healthy: bool) -> None:
            if not healthy:
                self.console.complain("The test did not pass. What to do is said below.")

        with self.console.guard():
            self.check_ready()
            plan = make_plan(flags=self._fields.draft.anchored().settings)
            work = partial(run_doctor, plan.meter, plan.screen, None)
            task = self._shared.start_on_rig(work, plan.screen.number, self.address())
            self.console.follow(task, "Testing…", judge)

    def _aim(self) -> None:
        with self.console.guard():
            self.check_ready(with_meter=False)
            screen = make_plan(flags={"screen": self._fields.draft.get("screen")}).screen
            work = partial(show_aiming_pattern, screen)
            self.console.follow(
                self._shared.start_on_rig(work, screen.number, self.address()), "Enter ends it."
            )
