"""The pack: one HDF5 file with the data of all universes of a run.

Each universe ends as a record, which is appended to the spool. After the last one the spool is
written out as the pack, with the records' chunks as they are, so nothing is compressed twice.
"""
