"""Reading and writing files."""

from precise_hfr.formats.table import Real, Table, check_table_path

__all__ = ["Real", "Table", "check_table_path"]
