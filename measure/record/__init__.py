"""The record of a run: in memory, in the journal and in HDF5."""
