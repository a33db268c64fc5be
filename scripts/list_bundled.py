"""Prints the Debian package of each library in auditwheel's folder, and their licences."""

import re
import subprocess
import sys
from pathlib import Path

INTRODUCTION = """\
This wheel carries the libraries below, as the Debian or Ubuntu system that built it had them.
`apt-get source PACKAGE=VERSION` there gives the source of each. Their licences follow the list.
"""


def ask_dpkg(*words: str) -> str:
    return subprocess.run(["dpkg-query", *words], capture_output=True, text=True, check=True).stdout


def package_of(bundled: str) -> str:
    """auditwheel has put a hash into the name."""
    original = re.sub(r"-[0-9a-f]{8}(?=\.)", "", bundled)
    return ask_dpkg("--search", f"*/lib*/{original}").partition(":")[0]


def main(folder: Path) -> None:
    packages = {file.name: package_of(file.name) for file in sorted(folder.iterdir())}
    print(INTRODUCTION)
    for name, package in packages.items():
        source = ask_dpkg("--show", "--showformat=${source:Package}=${source:Version}\n", package)
        print(f"{name:48} {source.splitlines()[0]}")
    notices = {
        Path("/usr/share/doc", package, "copyright").resolve() for package in packages.values()
    }
    for file in [*sorted(notices), *sorted(Path("/usr/share/common-licenses").iterdir())]:
        if not file.is_symlink():
            title = file.parent.name if file in notices else file.name
            print(f"\n======== {title}\n\n{file.read_text(errors='replace')}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
