"""Plans, procedures, the scheduler and the record."""
