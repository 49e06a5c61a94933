"""Read data frames and Parquet files."""

import io
from importlib.util import find_spec
from typing import Any

import narwhals as nw
from narwhals.exceptions import DuplicateError

from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.cells import Cells, cell_text, widened_array
from tierwise.tables.fields import Chosen, Fields
from tierwise.tables.grid import Grid, named_grid
from tierwise.tables.source import Upload, damaged


def read_frame(name: str, native: Any, fields: Fields, chosen: Chosen) -> Grid:
    try:
        frame = nw.from_native(native)
    except DuplicateError:
        raise InputError(f"{name} has the same column more than once. Keep one of each.") from None
    except TypeError:
        raise InputError(
            f"{name} must be a path, a data frame, a dict of columns or a list of rows, not {type(native).__name__}."
        ) from None
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    headers = list(map(cell_text, frame.columns))
    columns = [_cells(series) for series in frame.iter_columns()]
    index = nw.maybe_get_index(frame)
    if index is not None and (any(index.names) or index.dtype.kind == "O"):
        for level, label in enumerate(index.names):
            if label not in frame.columns:
                headers.insert(level, cell_text(label))
                columns.insert(level, _labels(index.get_level_values(level)))
    return named_grid(name, headers, columns, fields, chosen)


def _cells(series: Any) -> Cells:
    dtype = series.dtype
    fits_numpy = dtype.is_integer() and dtype not in (nw.Int128, nw.UInt128)
    if dtype.is_float() or (fits_numpy and not series.null_count()):
        return widened_array(series.to_numpy())
    if dtype in (nw.Categorical, nw.Enum, nw.Unknown, nw.Object) and hasattr(native := series.to_native(), "iloc"):
        return _labels(native)
    return list(series.to_list())


def _labels(values: Any) -> Cells:
    """A pandas index or column of no plain type, which may yet hold short floats."""
    array = values.to_numpy()
    return widened_array(array) if array.dtype.kind == "f" else list(values.tolist())


def read_parquet(file: Upload, fields: Fields, chosen: Chosen) -> Grid:
    read = _with_pyarrow if find_spec("pyarrow") else _with_polars if find_spec("polars") else None
    if read is None:
        raise InputError(f"{file.name} is a Parquet file. Run `pip install pyarrow` to read it, or save it as CSV.")
    with damaged(file.name, "Parquet file"):
        return read_frame(file.name, read(file), fields, chosen)


def _with_pyarrow(file: Upload) -> Any:
    from pyarrow import parquet

    reader = parquet.ParquetFile(io.BytesIO(file.data))
    meta = reader.metadata
    limits.check_shape(file.name, meta.num_rows, meta.num_columns)
    limits.check_unpacked(file.name, sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups)))
    return reader.read(use_threads=False)


def _with_polars(file: Upload) -> Any:
    import polars

    scan = polars.scan_parquet(io.BytesIO(file.data))
    limits.check_shape(file.name, scan.select(polars.len()).collect().item(), len(scan.collect_schema()))
    return scan.collect()
