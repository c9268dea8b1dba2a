"""The tables that people type, and that their scripts save."""
