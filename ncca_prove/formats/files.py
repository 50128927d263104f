"""The one place that reads and writes the user's files."""

import codecs
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ncca_prove.model.errors import InputError
from ncca_prove.model.limits import MAX_FILE_BYTES

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_stream(stream: BinaryIO, name: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """All of a stream, which may be endless, so the limit is applied while reading."""
    data = bytearray()
    while chunk := stream.read(2**20):
        data += chunk
        if len(data) > limit:
            raise InputError(f"the file is larger than the limit of {limit // 2**20} MiB", name)
    return bytes(data)


@contextmanager
def opened(path: PathLike) -> Iterator[BinaryIO]:
    """A file to read, with the system's errors put in the user's terms."""
    if "\0" in str(path):
        raise InputError("a file name cannot hold a NUL character")
    try:
        with open(path, "rb") as stream:
            yield stream
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}", str(path)) from None


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """All of a file."""
    with opened(path) as stream:
        return read_stream(stream, str(path), limit)


def decode(data: bytes, name: str, *, any_code_page: bool = False) -> str:
    """UTF-8, or what a byte-order mark says, with every kind of line end made `\\n`.

    Where only ASCII carries meaning, an unknown code page does no harm and may be let through.
    """
    encoding = next((e for mark, e in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or not any_code_page:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError("this is not UTF-8 text; save the file as UTF-8", name, line) from None
        text = data.decode("latin-1")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: PathLike, limit: int = MAX_FILE_BYTES, *, any_code_page: bool = False) -> str:
    """A text file, decoded."""
    return decode(read_bytes(path, limit), str(path), any_code_page=any_code_page)


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[object] = ()) -> None:
    """Before any work: refuse an output that is an input, another output, or has no folder."""
    sources = [p for p in inputs if isinstance(p, str | os.PathLike) and os.path.exists(p)]
    targets = set()
    for output in filter(None, outputs):
        if os.path.exists(output) and any(os.path.samefile(output, p) for p in sources):
            raise InputError("this is an input; choose another name for the output", str(output))
        target = os.path.realpath(output)
        if target in targets:
            raise InputError("two outputs have this name", str(output))
        if not os.path.isdir(os.path.dirname(target)):
            raise InputError("cannot write the file: its folder does not exist", str(output))
        targets.add(target)


def make_folder(path: PathLike) -> Path:
    """A folder for outputs, made if it is not there."""
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {error.strerror}", str(path)) from None
    return Path(path)


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace the file whole or not at all."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # A device or pipe must not be replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", str(path)) from None


def _replace(target: Path, data: bytes) -> None:
    with tempfile.TemporaryDirectory(prefix=".ncca-", dir=target.parent) as folder:
        draft = Path(folder, "draft")
        draft.write_bytes(data)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
