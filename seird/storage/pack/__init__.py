"""The pack: one HDF5 file with the data of all universes of a run.

Each universe ends as a record. Neighbours are joined into a block, which is appended to the spool.
After the last one the spool is written out as the pack, mostly with its chunks as they are.
"""
