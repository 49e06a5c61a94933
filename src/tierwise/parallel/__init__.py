"""One map over cores, executors and Dask. Knows nothing of the model."""

import os

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
