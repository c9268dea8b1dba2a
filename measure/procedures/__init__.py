"""Procedures: plain functions that ask the scheduler for readings."""
