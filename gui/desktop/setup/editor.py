"""The whole plan as text, for the settings that have no field."""

import tomllib

from PyQt5.QtWidgets import QDialog, QPlainTextEdit, QWidget

from photopic.gui import theme
from photopic.gui.desktop.setup.draft import Draft
from photopic.gui.desktop.widgets import button, column, lay_out_dialog, row, text_box
from photopic.gui.sizing import Paragraph
from photopic.measure.plan import make_plan
from photopic.solvers.errors import InputError

HINT = "This is the plan file, in TOML. The preset gives what it leaves out. The manual lists every setting."


class PlanEditor(QDialog):
    def __init__(self, parent: QWidget, draft: Draft) -> None:
        super().__init__(parent)
        self.setWindowTitle("Edit the plan")
        self.draft = draft
        self.box, self.trouble = text_box(QPlainTextEdit(), "Plan", editable=True), Paragraph(role="trouble")
        self.box.setPlainText(draft.text())
        self.use = button("&Use this plan", self._use, "main")
        buttons = row(None, self.use, button("Cancel", self.reject))
        body = column(theme.label(HINT, "hint"), self.box, self.trouble, stretch=self.box)
        lay_out_dialog(self, body, buttons, 80, 34)

    def _use(self) -> None:
        try:
            settings = tomllib.loads(self.box.toPlainText())
            make_plan(flags=settings)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            self.trouble.setText(f"This is not valid TOML: {error}. Text needs straight quotes.")
        except InputError as error:
            self.trouble.setText(str(error))
        else:
            self.draft = Draft(settings, self.draft.pasted)
            self.accept()
