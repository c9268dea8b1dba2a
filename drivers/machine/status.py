"""What there is to say of the machine. Each thing is said once."""

from dataclasses import dataclass, field


@dataclass
class Status:
    notes: list[str] = field(default_factory=list)  # for the terminal and the log
    warnings: list[str] = field(default_factory=list)  # they bear on the results, so for the record too

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
