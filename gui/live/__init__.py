"""The live view of a record, which `photopic watch` and the desktop app share."""
