"""Everything Qt. Importing this package does not load Qt; its window modules do."""
