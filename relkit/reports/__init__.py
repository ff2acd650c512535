"""Results as files: results.json, tables, an HTML report and a workbook."""

from relkit.reports._save import save

__all__ = ["save"]
