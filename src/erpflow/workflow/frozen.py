"""Imported last by the process that jobs are forked from.

The garbage collector then leaves the libraries' objects alone, so that jobs share their memory
and start and end faster.
"""

import gc

gc.freeze()
