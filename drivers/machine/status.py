"""What there is to say of the machine. Each thing is said once."""

from dataclasses import dataclass, field


@dataclass
class Status:
    notes: list[str] = field(default_factory=list)  # for the terminal and the log
    warnings: list[str] = field(default_factory=list)  # they bear on the results, so for the record too
    _told: set[str] = field(default_factory=set)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def news(self) -> list[tuple[str, str]]:
        """Whatever was said since the last call, each with its kind."""
        said = [("note", text) for text in self.notes] + [("warning", text) for text in self.warnings]
        new = [(kind, text) for kind, text in said if text not in self._told]
        self._told.update(text for _, text in new)
        return new
