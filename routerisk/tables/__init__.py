"""Users' tables and text files: one reader for CSV and workbooks, and one writer."""

from routerisk.tables.header import column_key, read_table
from routerisk.tables.sheets import read_sheets
from routerisk.tables.table import Row, Table
from routerisk.tables.text import read_text
from routerisk.tables.times import When, parse_when
from routerisk.tables.write import write_csv

__all__ = [
    "Row",
    "Table",
    "When",
    "column_key",
    "parse_when",
    "read_sheets",
    "read_table",
    "read_text",
    "write_csv",
]
