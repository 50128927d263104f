"""The one place that reads and writes the user's files."""

import codecs
import errno
import os
import select
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_FILE_BYTES
from ncca_prove.space.lattice import Lattice

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_POLL_SECONDS = 0.1


def read_stream(stream: BinaryIO, name: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """All of a stream, which may be endless, so the limit is applied while reading."""
    data = bytearray()
    while chunk := _next_chunk(stream):
        data += chunk
        if len(data) > limit:
            raise InputError(f"the file is larger than the limit of {limit // 2**20} MiB", name)
    return bytes(data)


def _next_chunk(stream: BinaryIO) -> bytes:
    """A read that blocks would outlast the time limit, and miss a Ctrl-C from just before it."""
    # Streams in memory have no number, and Windows can wait on sockets only.
    with suppress(OSError, ValueError):
        while not select.select([stream], [], [], _POLL_SECONDS)[0]:
            check_time()
    chunk: bytes = getattr(stream, "read1", stream.read)(2**20)
    return chunk


@contextmanager
def opened(path: PathLike) -> Iterator[BinaryIO]:
    """A file to read, with the system's errors put in the user's terms."""
    with _attempt("read the file", path), open(path, "rb") as stream:
        yield stream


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
            cause = f"this is not {(encoding or 'utf-8')[:6].upper()} text; save the file as UTF-8"
            raise InputError(cause, name, line) from None
        text = data.decode("latin-1")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: PathLike, limit: int = MAX_FILE_BYTES, *, any_code_page: bool = False) -> str:
    """A text file, decoded."""
    return decode(read_bytes(path, limit), str(path), any_code_page=any_code_page)


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[object] = ()) -> None:
    """Before any work: refuse an output that is an input, another output, or cannot be written.

    The inputs that count are paths, and lattices that were read from a file.
    """
    paths = (source.file if isinstance(source, Lattice) else source for source in inputs)
    sources = [p for p in paths if isinstance(p, str | os.PathLike) and os.path.isfile(p)]
    targets = set()
    for output in outputs:
        if output is None:
            continue
        with _attempt("write the file", output):
            if os.path.exists(output) and any(os.path.samefile(output, p) for p in sources):
                raise InputError(
                    "this is an input; choose another name for the output", str(output)
                )
            if _descriptor(output) is None and (target := _replaceable(output)):
                if target in targets:
                    raise InputError("two outputs have this name", str(output))
                targets.add(target)


def make_folder(path: PathLike) -> Path:
    """A folder for outputs, made if it is not there."""
    with _attempt("make the folder", path):
        os.makedirs(path, exist_ok=True)
    return Path(path)


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace the file whole or not at all. A device or a pipe is written to as it is."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    with _attempt("write the file", path):
        if (descriptor := _descriptor(path)) is not None:
            # Opening /dev/stdout anew would overwrite what a redirection has collected so far.
            for printed in filter(None, (sys.stdout, sys.stderr)):
                printed.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif target := _replaceable(path):
            _replace(target, data)
        else:
            Path(path).write_bytes(data)


@contextmanager
def _attempt(action: str, path: PathLike) -> Iterator[None]:
    """Put the system's errors in the user's terms."""
    if not str(path) or "\0" in str(path):
        raise InputError(f"cannot {action}: its name is empty or holds a NUL character")
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {action}: {error.strerror or error}", str(path)) from None
    except UnicodeEncodeError:
        raise InputError(f"cannot {action}: the system cannot spell its name", str(path)) from None


def _descriptor(path: PathLike) -> int | None:
    """The number of the open file that a name such as /dev/stdout leads to."""
    link = os.fspath(path)
    for _ in range(8):
        folder, name = os.path.split(link)
        is_number = name.isascii() and name.isdigit() and len(name) < 10
        if is_number and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(link):
            break
        link = os.path.join(folder, os.readlink(link))
    return None


def _replaceable(path: PathLike) -> Path | None:
    """The ordinary file behind any links, or None for a device or pipe. It must be writable."""
    if os.path.isdir(path) or not os.path.basename(path):
        raise OSError(errno.EISDIR, "this names a folder")
    # A name that is too long, or a loop of links, fails here.
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(os.stat(path).st_mode):
            return None
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, "its folder does not exist")
    if not os.access(target.parent, os.W_OK | os.X_OK):
        raise OSError(errno.EACCES, "its folder is read-only")
    # Renaming would get past a file's own protection.
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return target


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".ncca-{os.urandom(8).hex()}")
    try:
        with open(draft, "xb") as stream:
            if exists := target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            stream.write(data)
            if exists:  # A power cut must not cost the old content as well as the new.
                stream.flush()
                os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
