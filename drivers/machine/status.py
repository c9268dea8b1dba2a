"""What there is to say of the machine. Each thing is said once."""

from dataclasses import dataclass, field

from photopic.solvers.finding import Finding, Severity


@dataclass
class Status:
    notes: list[str] = field(default_factory=list)  # for the terminal and the log
    findings: list[Finding] = field(default_factory=list)  # they bear on the results
    _told: set[str | Finding] = field(default_factory=set)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, message: str, advice: str, kind: str = "video-ramp", severity: Severity = "care") -> None:
        if (finding := Finding(kind, message, advice, severity)) not in self.findings:
            self.findings.append(finding)

    def news(self) -> list[str | Finding]:
        """Whatever was said since the last call."""
        said: list[str | Finding] = [*self.notes, *self.findings]
        new = [one for one in said if one not in self._told]
        self._told.update(new)
        return new
