"""Display tests that are judged by eye."""
