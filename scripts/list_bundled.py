"""Prints the package of each library in auditwheel's folder, and their licences.

The arguments are that folder, and the conda environment that the wheel was built in.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

INTRODUCTION = """\
This wheel carries the libraries below. Their licences follow the list.
A package of conda-forge names its source in info/recipe, within the package.
For one of Debian or Ubuntu, `apt-get source PACKAGE=VERSION` gives it.
"""
NOTICE = re.compile(r"share/(licenses/|doc/.*/LICEN[CS]E)")


class Package(NamedTuple):
    title: str
    notices: tuple[Path, ...]


def conda_packages(prefix: Path) -> dict[str, Package]:
    """By the names of their libraries. Some install their notices, and most keep them in info/."""
    packages: dict[str, Package] = {}
    for file in prefix.glob("conda-meta/*.json"):
        record = json.loads(file.read_text())
        kept = sorted(Path(record["extracted_package_dir"], "info/licenses").rglob("*"))
        installed = [prefix / name for name in record["files"] if NOTICE.match(name)]
        package = Package(
            "{name}={version}={build} of conda-forge".format(**record),
            tuple(notice for notice in kept + installed if notice.is_file()),
        )
        packages |= {name.removeprefix("lib/"): package for name in record["files"]}
    return packages


def ask_dpkg(*words: str) -> str:
    return subprocess.run(["dpkg-query", *words], capture_output=True, text=True, check=True).stdout


def debian_package(library: str) -> Package:
    name = ask_dpkg("--search", f"*/lib*/{library}").partition(":")[0]
    source = ask_dpkg("--show", "--showformat=${source:Package}=${source:Version}\n", name)
    notice = Path("/usr/share/doc", name, "copyright")
    return Package(f"{source.splitlines()[0]} of Debian or Ubuntu", (notice,))


def package_of(bundled: str, from_conda: dict[str, Package]) -> Package:
    """auditwheel has put a hash into the name."""
    library = re.sub(r"-[0-9a-f]{8}(?=\.)", "", bundled)
    package = from_conda.get(library) or debian_package(library)
    if not package.notices:
        sys.exit(f"{package.title} has no licence file to go with {library}")
    return package


def print_notices(title: str, *files: Path) -> None:
    print(f"\n======== {title}", *(file.read_text(errors="replace") for file in files), sep="\n\n")


def main(folder: Path, prefix: Path) -> None:
    from_conda = conda_packages(prefix)
    packages = {file.name: package_of(file.name, from_conda) for file in sorted(folder.iterdir())}
    print(INTRODUCTION)
    for name, package in packages.items():
        print(f"{name:48} {package.title}")
    for package in sorted(set(packages.values())):
        print_notices(package.title, *package.notices)
    # Those notices refer to these.
    for name in "GPL-2", "GPL-3", "LGPL-2.1":
        print_notices(name, Path("/usr/share/common-licenses", name))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
