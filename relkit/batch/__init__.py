"""Many scenarios in one resumable run: in this process, in several, or on a Dask cluster."""

from relkit.batch._run import run_batch

__all__ = ["run_batch"]
