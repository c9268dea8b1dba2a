"""The desktop app. It calls services, and draws their events, their results and records."""
