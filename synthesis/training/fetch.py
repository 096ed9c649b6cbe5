"""Downloading a public corpus, when the user asks for it."""

import hashlib
import shutil
import tarfile
import tempfile
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

from synthesis.errors import InputError

ARCTIC_SITE = "http://festvox.org/cmu_arctic/packed"
MAX_DOWNLOAD_BYTES = 512 * 2**20
MAX_UNPACKED_BYTES = 2 * 2**30
MAX_MEMBERS = 50_000

_TIMEOUT_SECONDS = 30
_KEPT = ("wav", "etc", "COPYING", "README")

Progress = Callable[[int, int | None], None]
"""Bytes received, and their total if the server states it."""


@dataclass(frozen=True)
class Download:
    """The site has no TLS, so the checksum is what makes an archive trusted."""

    description: str
    file_name: str
    sha256: str


DOWNLOADS = {
    "slt": Download(
        "CMU ARCTIC slt, US English, female",
        "cmu_us_slt_arctic.tar.bz2",
        "7c173297916acf3cc7fcab2713be4c60b27312316765a90934651d367226b4ea",
    ),
    "bdl": Download(
        "CMU ARCTIC bdl, US English, male",
        "cmu_us_bdl_arctic.tar.bz2",
        "26b91aaf48b2799b2956792b4632c2f926cd0542f402b5452d5adecb60942904",
    ),
}


def fetch_corpus(
    name: str,
    folder: Path,
    *,
    mirror: str = ARCTIC_SITE,
    sha256: str | None = None,
    progress: Progress | None = None,
) -> None:
    """Make `folder` a Festvox corpus, whole or not at all. It must be new or empty.

    `mirror` is the address of a folder that holds the archive. `sha256` replaces the known
    checksum, for a mirror that has packed the corpus again.
    """
    if name not in DOWNLOADS:
        raise InputError(f"There is no corpus called '{name}'. Choose {' or '.join(DOWNLOADS)}.")
    download = DOWNLOADS[name]
    try:
        folder = folder.resolve()
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder} already holds files. Choose a new or empty folder.")
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fetch-", dir=folder.parent) as scratch:
            archive, unpacked = Path(scratch, download.file_name), Path(scratch, "corpus")
            found = _download(f"{mirror.rstrip('/')}/{download.file_name}", archive, progress)
            if found != (sha256 or download.sha256).lower():
                raise InputError(
                    f"{archive.name} is incomplete or not the known archive: its SHA-256 is "
                    f"{found}. Try again, or give that checksum if you trust this copy."
                )
            _unpack(archive, unpacked)
            folder.mkdir(exist_ok=True)
            # The transcripts go last, since they are what marks the folder as a corpus.
            for part in sorted(unpacked.iterdir(), key=lambda path: path.name == "etc"):
                shutil.move(part, folder)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}.") from error


def _download(url: str, path: Path, progress: Progress | None) -> str:
    """Save the address's content and return its SHA-256."""
    digest = hashlib.sha256()
    with path.open("wb") as file:
        try:
            if urlsplit(url).scheme not in ("http", "https"):
                raise ValueError("the address must start with http:// or https://")
            with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
                total = getattr(response, "length", None)
                while block := response.read(1 << 18):
                    if max(total or 0, file.tell() + len(block)) > MAX_DOWNLOAD_BYTES:
                        raise ValueError(f"it is larger than {MAX_DOWNLOAD_BYTES >> 20} MB")
                    file.write(block)
                    digest.update(block)
                    if progress:
                        progress(file.tell(), total)
        except (OSError, HTTPException, ValueError) as error:
            cause = getattr(error, "reason", error)
            raise InputError(f"{url} could not be downloaded: {cause}.") from error
    return digest.hexdigest()


def _unpack(archive: Path, folder: Path) -> None:
    """Copy out the plain files that training needs, without the wrapping folder.

    Links, devices, owners and permissions in the archive are never acted on.
    """
    size = 0
    try:
        with tarfile.open(archive) as tar:
            for count, member in enumerate(tar, 1):
                size += member.size
                if size > MAX_UNPACKED_BYTES or count > MAX_MEMBERS:
                    raise InputError(f"{archive.name} unpacks to more than a corpus should.")
                path = PurePosixPath(member.name)
                if path.is_absolute() or ".." in path.parts or set(member.name) & set("\\:"):
                    raise InputError(f"{archive.name} reaches outside its folder: {member.name!r}.")
                wanted = member.isfile() and len(path.parts) > 1 and path.parts[1] in _KEPT
                if wanted and (source := tar.extractfile(member)):
                    target = folder.joinpath(*path.parts[1:])
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with target.open("wb") as file:
                        shutil.copyfileobj(source, file)
    except (tarfile.TarError, EOFError) as error:
        raise InputError(f"{archive.name} is damaged or is not a tar archive.") from error
    if not (folder / "etc" / "txt.done.data").is_file():
        raise InputError(f"{archive.name} holds no etc/txt.done.data.")
