"""The one reader for tables and text as people save them, and the writer of our own CSV files."""

from almass_py.tables._json import read_json as read_json
from almass_py.tables._numbers import readings as readings
from almass_py.tables._read import Header as Header, find_headers as find_headers, read_rows as read_rows, read_table
from almass_py.tables._sheets import (
    Sheet as Sheet,
    check_cells as check_cells,
    is_workbook as is_workbook,
    refuse_other_workbooks as refuse_other_workbooks,
    sheets_of as sheets_of,
    text_sheets as text_sheets,
)
from almass_py.tables._table import Table, column_name as column_name
from almass_py.tables._text import (
    MAX_BYTES as MAX_BYTES,
    check_size as check_size,
    decode as decode,
    file_version as file_version,
    lines_of as lines_of,
    located as located,
    read_bytes as read_bytes,
    read_text,
    reading_file as reading_file,
)
from almass_py.tables._toml import read_toml
from almass_py.tables._written import read_written_table, write_table

__all__ = ["Table", "read_table", "read_text", "read_toml", "read_written_table", "write_table"]
