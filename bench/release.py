"""Release 0.1, built from the history, for benchmarks to run beside today's program."""

import shutil
import subprocess
from pathlib import Path

from harness import BUILD, ROOT, THREADS

COMMIT = "c83d118"


def release_program() -> Path:
    """Builds it on the first call, in the folder release of the build."""
    folder = BUILD.resolve() / "release"
    source, build, finished = folder / "source", folder / "build", folder / "finished"
    if not finished.exists():
        shutil.rmtree(folder, ignore_errors=True)
        source.mkdir(parents=True)
        for words in (
            ["git", "-C", ROOT, "archive", "--output", folder / "source.tar", COMMIT],
            ["tar", "-xf", folder / "source.tar", "-C", source],
            ["cmake", "-S", source, "-B", build, "-DCMAKE_BUILD_TYPE=Release"],
            ["cmake", "--build", build, "--target", "ogmct", "--parallel", THREADS],
        ):
            subprocess.run([str(word) for word in words], check=True, stdout=subprocess.DEVNULL)
        finished.touch()
    return build / "ogmct"


if __name__ == "__main__":
    print(release_program())
