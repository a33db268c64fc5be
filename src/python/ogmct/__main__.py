"""The ogmct command, which is the C program that comes with the package."""

import os
import sys
from pathlib import Path


def main() -> None:
    os.execv(Path(__file__).parent / "_native" / "bin" / "ogmct", ["ogmct", *sys.argv[1:]])


if __name__ == "__main__":
    main()
