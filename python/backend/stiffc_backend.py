"""Builds the Python package for pip, as PEP 517 lays down, and for `./bootstrap wheel`.

The project's own Makefile builds the extension module, from the same objects as the command. This
file only runs it and packs the result, so it needs no package from an index.
"""

from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("STIFFC_BUILD", ROOT / "build"))
MODULE = "python/_core.abi3.so"

VERSION = re.findall(r"AC_INIT\(\[stiffc\], \[(.*?)\]", (ROOT / "configure.ac").read_text())[0]
RELEASE = f"stiffc-{VERSION}"

# The Python version is that of Py_LIMITED_API in python/core/core.h.
TAG = "cp39-abi3-" + re.sub(r"[-.]", "_", sysconfig.get_platform())

METADATA = f"""\
Metadata-Version: 2.1
Name: stiffc
Version: {VERSION}
Summary: Compile and solve stiff differential equations
License: MIT, and the licences of the libraries that NOTICE lists
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Description-Content-Type: text/markdown

{(ROOT / "docs/python.md").read_text("utf-8")}"""

WHEEL = f"Wheel-Version: 1.0\nGenerator: stiffc_backend\nRoot-Is-Purelib: false\nTag: {TAG}\n"

ADVICE = """\
stiffc is built from source here. On Debian or Ubuntu, that needs:
    apt-get install gcc make autoconf automake pkg-config flex bison libtcc-dev python3-dev
and for large models, SBML and PEtab:
    apt-get install libsuitesparse-dev libexpat1-dev libyaml-dev"""


def run(folder: Path, *command: str) -> None:
    try:
        subprocess.run(command, cwd=folder, check=True, stdout=sys.stderr)
    except (OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"{failure}\n{ADVICE}")


def make(*arguments: str) -> None:
    if not (ROOT / "configure").exists():
        run(ROOT, "autoreconf", "--install")
    if not (BUILD / "Makefile").exists():
        BUILD.mkdir(parents=True, exist_ok=True)
        run(BUILD, str(ROOT / "configure"), "--quiet", "CFLAGS=" + os.environ.get("CFLAGS", "-O2"))
    run(BUILD, "make", "-s", f"-j{len(os.sched_getaffinity(0))}", *arguments)


def record_line(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(contents)}\n"


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    # Automake makes the parser's header first only for its own targets.
    make("parser/grammar.h")
    make(MODULE, "PYTHON_INCLUDE=" + sysconfig.get_path("include"))
    package = sorted(path for path in (ROOT / "python/stiffc").iterdir() if path.is_file())
    files = {f"stiffc/{path.name}": path.read_bytes() for path in (*package, BUILD / MODULE)}
    about = f"{RELEASE}.dist-info"
    files[f"{about}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{about}/NOTICE"] = (ROOT / "python/NOTICE").read_bytes()
    files[f"{about}/METADATA"] = METADATA.encode()
    files[f"{about}/WHEEL"] = WHEEL.encode()
    record = "".join(record_line(*file) for file in files.items()) + f"{about}/RECORD,,\n"
    files[f"{about}/RECORD"] = record.encode()

    name = f"{RELEASE}-{TAG}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, contents in files.items():
            entry = zipfile.ZipInfo(path)  # It has a fixed date, so a build can be reproduced.
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """The release's tarball, with the metadata that an index wants."""
    make("dist")
    name = f"{RELEASE}.tar.gz"
    packed = io.BytesIO((BUILD / name).read_bytes())
    with tarfile.open(fileobj=packed) as release:
        with tarfile.open(Path(sdist_directory, name), "w:gz") as sdist:
            for member in release:
                sdist.addfile(member, release.extractfile(member) if member.isfile() else None)
            entry = tarfile.TarInfo(f"{RELEASE}/PKG-INFO")
            entry.size = len(METADATA.encode())
            sdist.addfile(entry, io.BytesIO(METADATA.encode()))
    return name


if __name__ == "__main__":
    print(BUILD / build_wheel(str(BUILD)))
