"""Results as files: results.json, tables and an HTML report."""

from relkit.reports._save import save

__all__ = ["save"]
