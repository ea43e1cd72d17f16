"""A results folder: Parquet tables in pieces, each with a receipt that is written last."""

import json
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from hashlib import sha256
from pathlib import Path
from typing import Any
from warnings import warn

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...abm.memory import check_memory
from ...core.errors import InputError
from ...core.files import FilePath, write_bytes, write_text
from ..plan.pieces import ALL_TABLES, Done
from .locks import held_alone
from .manifest import NAME, Manifest, obstacles, read_manifest

_BLOCK = 4096
_DERIVED = ("summary.csv", "response.csv", "report.html", "stress.xlsx")
_EXPORTS = "receipts/exports.txt"
_OURS = (*ALL_TABLES, "receipts", "replay", "steps")


class Memory:
    """The pieces of an experiment that has no folder."""

    def __init__(self) -> None:
        self._tables: dict[str, dict[str, pd.DataFrame]] = {}
        self.failures: list[dict[str, Any]] = []

    def add(self, done: Done) -> int:
        self._tables[done.piece.name] = done.tables
        self.failures += done.failures
        return sum(frame.memory_usage().sum() for frame in done.tables.values())

    def read(self, table: str) -> list[pd.DataFrame]:
        return [tables[table] for tables in self._tables.values() if table in tables]

    def tidy(self) -> set[str]:
        """Return the names of the pieces. None can have been damaged."""
        return set(self._tables)


class Store:
    """A results folder, through which pieces, the manifest and exports are written and read."""

    def __init__(self, folder: FilePath) -> None:
        self.folder = Path(folder).expanduser()
        self.checkpoint = self.folder / "receipts" / "study.checkpoint"  # its work beyond the runs

    @contextmanager
    def writing(self, manifest: Manifest, overwrite: bool) -> Iterator[None]:
        """Hold the folder for this experiment, alone. Its earlier pieces stay, to be built on."""
        self._make_folder()
        with self.locked():
            if (self.folder / NAME).exists():
                self._take_over(manifest, overwrite)
            self.write_manifest(manifest)
            yield

    @contextmanager
    def holding(self, overwrite: bool) -> Iterator[None]:
        """Hold the folder, for the steps of a study whose last experiment is not known yet."""
        self._make_folder()
        with self.locked():
            if overwrite:
                self.clear_derived()
                self._remove((*_OURS, NAME))
            elif (self.folder / NAME).exists() and not (self.folder / "steps").exists():
                raise self._taken([])
            yield

    def locked(self) -> AbstractContextManager[None]:
        return held_alone(self.folder)

    def write_manifest(self, manifest: Manifest) -> None:
        write_bytes(self.folder / NAME, json.dumps(manifest, indent=1).encode())

    def add(self, done: Done) -> int:
        """Write a piece. Returns about how many bytes of disk it takes."""
        hashes = {}
        size = _BLOCK
        for table, frame in done.tables.items():
            content = _parquet(frame)
            write_bytes(self._file(table, done.piece.name), content)
            hashes[table] = sha256(content).hexdigest()
            size += len(content) + _BLOCK // 2
        receipt = {"sha256": hashes, "failures": done.failures}
        write_bytes(
            self.folder / "receipts" / f"{done.piece.name}.json", json.dumps(receipt).encode()
        )
        return size

    def tidy(self) -> set[str]:
        """Remove pieces that are damaged, half-written or hold a failed run. Returns the rest."""
        sound = {
            piece
            for piece, receipt in self.receipts()
            if receipt
            and not receipt["failures"]
            and all(self._checked(table, piece, receipt) for table in receipt["sha256"])
        }
        for part in ("receipts", *ALL_TABLES):
            for file in (self.folder / part).glob("*"):
                if file.stem not in sound and file.suffix in (".json", ".parquet", ".part"):
                    file.unlink()
        return sound

    def receipts(self) -> Iterator[tuple[str, dict[str, Any] | None]]:
        """Each piece's name and receipt, or None for one that cannot be read."""
        for file in sorted((self.folder / "receipts").glob("[0-9a-f]*-*-*[0-9].json")):
            try:
                content = json.loads(file.read_bytes())
                yield (
                    file.stem,
                    {"sha256": {**content["sha256"]}, "failures": [*content["failures"]]},
                )
            except (ValueError, KeyError, TypeError, RecursionError):
                yield file.stem, None

    def read(self, table: str) -> list[pd.DataFrame]:
        parts = []
        size = sum(file.stat().st_size for file in (self.folder / table).glob("*.parquet"))
        check_memory(
            3 * size, f"The table `{table}`", "Query its Parquet files with DuckDB instead."
        )
        for piece, receipt in self.receipts():
            if receipt and table not in receipt["sha256"]:
                continue  # all of its runs failed, or it lacks the path with the links
            if not (content := receipt and self._checked(table, piece, receipt)):
                raise InputError(
                    f"{self._file(table, piece)} is damaged or missing. "
                    "Run the command that made it again: only that piece is recomputed."
                )
            parts.append(pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False))
        # Small parts are slow to convert one by one.
        return [pa.concat_tables(parts, promote_options="permissive").to_pandas()] if parts else []

    @contextmanager
    def deriving(self) -> Iterator[None]:
        """Note what is written to figures/ and tables/, where users may keep files of their own."""
        before = self._exports()
        exported = self._our_exports()
        yield
        exported |= {name for name, time in self._exports().items() if before.get(name) != time}
        write_text(self.folder / _EXPORTS, "\n".join(sorted(exported)))

    def clear_derived(self) -> None:
        """Remove the summary, report and figures, which more runs would leave out of date."""
        self._remove((*_DERIVED, *self._our_exports(), _EXPORTS))

    def _exports(self) -> dict[str, int]:
        files = (file for part in ("figures", "tables") for file in (self.folder / part).glob("*"))
        return {f"{file.parent.name}/{file.name}": file.lstat().st_mtime_ns for file in files}

    def _our_exports(self) -> set[str]:
        noted = self.folder / _EXPORTS
        return self._exports().keys() & (
            noted.read_text("utf-8").split("\n") if noted.exists() else ()
        )

    def _file(self, table: str, piece: str) -> Path:
        return self.folder / table / f"{piece}.parquet"

    def _checked(self, table: str, piece: str, receipt: dict[str, Any]) -> bytes | None:
        file = self._file(table, piece)
        content = file.read_bytes() if file.is_file() else b""
        return content if sha256(content).hexdigest() == receipt["sha256"][table] else None

    def _make_folder(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            names = {file.name for file in self.folder.iterdir() if not file.name.startswith(".")}
        except OSError as error:
            raise InputError(
                f"Cannot use {self.folder} as a folder: {error.strerror}. Choose another --out."
            ) from None
        if names == {"steps"} and any(self.folder.glob(f"steps/*/{NAME}")):
            return  # a study that has not reached its last step
        if names and NAME not in names:
            raise InputError(
                f"{self.folder} holds other files, such as {min(names)}. "
                "Choose a new or empty folder with --out."
            )

    def _take_over(self, manifest: Manifest, overwrite: bool) -> None:
        stored = read_manifest(self.folder)
        if overwrite:
            self.write_manifest(stored | {"complete": False})
            self.clear_derived()
            self._remove(_OURS)
        elif lines := obstacles(stored, manifest):
            raise self._taken(lines)
        elif "code" not in stored["versions"]:
            warn(
                f"{self.folder} holds runs of creditcycle {stored['versions']['creditcycle']}, "
                "which are kept. They lack newer measures, and any edit that you have made to the "
                "model. To run them all again, add --overwrite.",
                stacklevel=2,
            )

    def _taken(self, differences: list[str]) -> InputError:
        return InputError(
            "\n  ".join([f"{self.folder} holds other results:", *differences[:12]])
            + "\nChoose another folder with --out, or replace them with --overwrite."
        )

    def _remove(self, names: tuple[str, ...]) -> None:
        for path in (self.folder / name for name in names):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def _parquet(frame: pd.DataFrame) -> bytes:
    sink = pa.BufferOutputStream()
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).replace_schema_metadata()
    repeating = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
    pq.write_table(table, sink, use_dictionary=repeating)
    return sink.getvalue().to_pybytes()
