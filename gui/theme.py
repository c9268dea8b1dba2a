"""A dark theme for a dark room, in colours that a colour-blind user can tell apart."""

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QColor, QPalette
from PyQt5.QtWidgets import QApplication, QLabel

BACKGROUND, PANEL, CONTROL, LINE = "#101214", "#181b1f", "#252a30", "#3a4048"
TEXT, FAINT, EXAMPLE, DISABLED, ACCENT = "#c4c8cc", "#969da4", "#7a828a", "#5c636a", "#23506e"
# Okabe and Ito's palette. Nothing is told by its colour alone.
VERMILION, GREEN, SKY, GREY = "#d55e00", "#009e73", "#56b4e9", "#c8c8c8"
YELLOW, PURPLE, ORANGE = "#f0e442", "#cc79a7", "#e69f00"

STYLE = f"""
*[role="heading"] {{ font-size: 13pt; font-weight: bold; }}
*[role="hint"] {{ color: {FAINT}; }}
*[role="trouble"] {{ color: {ORANGE}; }}
QGroupBox {{ background: {PANEL}; border-radius: 6px; padding: 26px 4px 2px 4px; font-weight: bold; }}
QGroupBox::title {{ subcontrol-origin: padding; left: 12px; top: 8px; }}
QPushButton {{ background: {CONTROL}; border: 1px solid {LINE}; border-radius: 4px; padding: 5px 14px; }}
QPushButton[role="main"] {{ background: {ACCENT}; font-weight: bold; }}
QPushButton:hover {{ border-color: {FAINT}; }}
QPushButton:focus {{ border-color: {SKY}; outline: none; }}
QPushButton:pressed {{ background: {LINE}; }}
QPushButton:disabled {{ background: {PANEL}; border-color: {CONTROL}; color: {DISABLED}; }}
QLineEdit, QPlainTextEdit, QTextEdit, QTableView {{
    border: 1px solid {LINE}; border-radius: 3px; padding: 3px;
}}
QLineEdit:focus, QPlainTextEdit:focus, QTextEdit:focus, QTableView:focus {{ border-color: {SKY}; }}
Paragraph {{ background: transparent; border: none; padding: 0; }}
QTableView {{ gridline-color: {LINE}; }}
QAbstractSpinBox QLineEdit, QComboBox QLineEdit {{ border: none; padding: 0; }}
QCheckBox::indicator:unchecked {{ border: 1px solid {FAINT}; width: 12px; height: 12px; }}
QProgressBar {{ background: {PANEL}; border: 1px solid {LINE}; border-radius: 3px; text-align: center; }}
QProgressBar::chunk {{ background: {ACCENT}; }}
QTabWidget::pane {{ border-top: 1px solid {LINE}; }}
QTabBar::tab {{ padding: 7px 11px; color: {FAINT}; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {TEXT}; border-color: {SKY}; }}
QTabBar::tab:disabled {{ color: {DISABLED}; }}
QTabWidget#pages > QTabBar {{ font-size: 11pt; }}
QTabWidget#pages > QTabBar::tab {{ padding: 9px 22px; }}
QTabBar::tab:selected:focus {{ background: {CONTROL}; }}
QToolTip {{ background: {CONTROL}; color: {TEXT}; border: 1px solid {LINE}; }}
"""


def apply_theme(application: QApplication) -> None:
    role, palette = QPalette.ColorRole, QPalette(QColor(CONTROL), QColor(BACKGROUND))
    texts = (role.WindowText, role.Text, role.ButtonText)
    colours = {role.Base: BACKGROUND, role.AlternateBase: PANEL, role.Highlight: ACCENT}
    colours |= dict.fromkeys((*texts, role.HighlightedText), TEXT) | {role.PlaceholderText: EXAMPLE}
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    for part in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(DISABLED))
    application.setStyle("Fusion")  # the one style that heeds a palette on every system
    application.setPalette(palette)
    application.setStyleSheet(STYLE)


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    """For words of our own, since it grows with them. The role is heading, hint, trouble or none."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made
