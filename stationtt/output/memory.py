"""Keeping the peak memory of a large run down."""

import gc

import pyarrow as pa

#: Rows of a table from which memory matters more than a few milliseconds.
MANY_ROWS = 150_000


def release_memory() -> None:
    """The C library keeps what is freed, over 100 MB for a million readings, unless it is asked."""
    gc.collect(1)
    pa.system_memory_pool().release_unused()
