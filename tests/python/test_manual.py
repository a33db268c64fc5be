"""Runs the examples of the README and the manual, page by page, against the installed ogmct.

A block after `<!-- not run: WHY -->` is left out.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import tifffile
from conftest import ANGLES, ROOT, disc_sinogram

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- not run: .+ -->\n)?```(\w+)\n((?:.*\n)*?)```", re.M)
MPI_ON_ONE_HOST = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


def run(*words):
    done = subprocess.run(words, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, f"{words[-1]}\n{done.stdout}{done.stderr}"


def make_the_users_files():
    counts = np.round(1e4 * np.exp(-np.stack([disc_sinogram()] * 8, axis=1))).astype(np.uint16)
    with h5py.File("scan.h5", "w") as scan:
        scan["exchange/data"], scan["exchange/theta"] = counts, ANGLES
        scan["exchange/data_white"] = np.full((1, 8, 48), 10000, np.uint16)
    Path("day").mkdir()
    for name in "rock.h5", "bone.h5":
        shutil.copy("scan.h5", Path("day", name))
    Path("tiffs").mkdir()
    for view, frame in enumerate(counts):
        tifffile.imwrite(f"tiffs/p_{view}.tif", frame)
    Path("scan.ini").write_text("[data]\nprojections = scan.h5\n[solver]\niterations = 20")
    for out, method in (("a", "ogm1"), ("b", "ogm1"), ("long", "fast")):
        run("ogmct", "run", "scan.ini", "--set", f"solver.methods={method}", "--out", out)


def run_block(language, code):
    if language == "sh":
        run("bash", "-e", "-o", "pipefail", "-c", code)
    elif language == "python":
        run(sys.executable, "-c", code)
    elif language == "c":
        Path("example.c").write_text(code)
        run("sh", "-c", "cc -Wall -Wextra -Werror -c example.c $(pkg-config --cflags ogmct)")
    elif language == "cmake":
        Path("CMakeLists.txt").write_text(code)
        run("sh", "-c", "cmake -B built && cmake --build built && built/example")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(sh|python)", p.read_text())], ids=lambda p: p.name
)
def test_the_examples_run(page, prefix, monkeypatch):
    for name, value in MPI_ON_ONE_HOST.items():
        monkeypatch.setenv(name, value)
    make_the_users_files()
    for is_left_out, language, code in BLOCK.findall(page.read_text()):
        if not is_left_out:
            run_block(language, code)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)(?:#([^)]+))?\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
