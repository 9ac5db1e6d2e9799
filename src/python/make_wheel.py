"""Builds a wheel that needs no library of the system but those that every Linux has.

usage: python3 src/python/make_wheel.py [FOLDER]      (default: dist)

It runs on Debian, with the packages that ./run installs, python3-dev and python3-venv. auditwheel
copies the shared libraries in, and each one's copyright file and licence texts go with it.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[2]
TOOLS = ("auditwheel", "patchelf", "wheel")
# Libraries of headers, which are compiled in and so leave no file of their own.
HEADERS = ("libboost-dev", "libeigen3-dev", "nlohmann-json3-dev", "libcli11-dev")


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def package_of(library: Path) -> str:
    """The Debian package with the file that auditwheel copied as NAME-HASH.so.VERSION."""
    name = re.sub(r"-[0-9a-f]{8}(?=\.so)", "", library.name)
    return output("dpkg-query", "--search", f"*/{name}").split(":")[0]


def add_notices(unpacked: Path) -> None:
    [info] = unpacked.glob("*.dist-info")
    notices = info / "third-party"
    notices.mkdir()
    packages = {package_of(library) for library in (unpacked / "bicert.libs").iterdir()}
    boost = output("dpkg-query", "--search", "/usr/include/boost/version.hpp").split(":")[0]
    lines = [
        "This wheel holds the following Debian packages' libraries, unmodified, or their headers.",
        "`apt-get source PACKAGE=VERSION` gives the source of each.",
        "",
    ]
    for package in sorted({*packages, *HEADERS, boost}):
        text = Path("/usr/share/doc", package, "copyright").read_text(errors="replace")
        (notices / f"{package}.txt").write_text(text)
        for licence in set(re.findall(r"/usr/share/common-licenses/[\w.+-]*\w", text)):
            if Path(licence).is_file():
                shutil.copy(licence, notices)
        lines.append(output("dpkg-query", "--show", package).strip())
    (notices / "README.txt").write_text("\n".join(lines) + "\n")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as name:
        scratch = Path(name)
        tools = scratch / "venv" / "bin"
        output(sys.executable, "-m", "venv", tools.parent)
        os.environ["PATH"] = f"{tools}:{os.environ['PATH']}"
        pip = ("pip", "--quiet", "--disable-pip-version-check")
        output(*pip, "install", *TOOLS)
        output(*pip, "wheel", "--no-deps", "--wheel-dir", scratch / "plain", ROOT)
        output("auditwheel", "repair", "--wheel-dir", scratch / "whole", *scratch.glob("plain/*"))
        output("wheel", "unpack", "--dest", scratch / "unpacked", *scratch.glob("whole/*"))
        [unpacked] = scratch.glob("unpacked/*")
        add_notices(unpacked)
        print(output("wheel", "pack", "--dest-dir", folder, unpacked), end="")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "dist"))
