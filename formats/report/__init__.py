"""The report: one HTML page that says what a record holds, and how far it can be trusted."""
