"""Releases, built from the history, for benchmarks to run beside today's program."""

import shutil
import subprocess
from pathlib import Path

from harness import BUILD, ROOT, THREADS

COMMITS = {"0.1": "c83d118", "0.2": "1294678"}


def release_program(version: str = "0.2") -> Path:
    """Builds it on the first call, in a folder of the build."""
    folder = BUILD.resolve() / f"release-{version}"
    source, build, finished = folder / "source", folder / "build", folder / "finished"
    if not finished.exists():
        shutil.rmtree(folder, ignore_errors=True)
        source.mkdir(parents=True)
        for words in (
            ["git", "-C", ROOT, "archive", "--output", folder / "source.tar", COMMITS[version]],
            ["tar", "-xf", folder / "source.tar", "-C", source],
            ["cmake", "-S", source, "-B", build, "-DCMAKE_BUILD_TYPE=Release"],
            ["cmake", "--build", build, "--target", "ogmct", "--parallel", THREADS],
        ):
            subprocess.run([str(word) for word in words], check=True, stdout=subprocess.DEVNULL)
        finished.touch()
    return build / "ogmct"


if __name__ == "__main__":
    print(release_program())
