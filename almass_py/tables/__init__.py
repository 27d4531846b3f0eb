"""The one reader for tables and text as people save them, and the writer of our own CSV files."""

from almass_py.tables._json import read_json
from almass_py.tables._numbers import readings
from almass_py.tables._read import Header, find_headers, read_rows, read_table
from almass_py.tables._sheets import Sheet, check_cells, is_workbook, refuse_other_workbooks, sheets_of, text_sheets
from almass_py.tables._table import Table, column_name
from almass_py.tables._text import (
    MAX_BYTES,
    check_size,
    decode,
    file_version,
    lines_of,
    located,
    read_bytes,
    read_text,
    reading_file,
)
from almass_py.tables._toml import read_toml
from almass_py.tables._written import read_written_table, write_table

__all__ = ["Table", "read_table", "read_text", "read_toml", "read_written_table", "write_table"]
