import re
import shutil
import subprocess
from pathlib import Path

import tifffile
from conftest import BUILD, ROOT


def output_of(*words):
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def test_the_library_is_versioned_and_exports_just_the_header(prefix):
    library = next(prefix.glob("lib*/**/libogmct.so"))
    assert re.search(r"SONAME +libogmct\.so\.\d+\n", output_of("objdump", "-p", library))
    exported = {
        line.split()[-1] for line in output_of("nm", "-D", "--defined-only", library).splitlines()
    }
    header = (prefix / "include" / "ogmct.h").read_text()
    assert exported == set(re.findall(r"^(?!typedef)\w.*?\b(ogmct_\w+)\(", header, re.M))


def test_only_the_mpi_program_links_mpi(prefix):
    assert "libmpi" not in output_of("ldd", prefix / "bin" / "ogmct")
    assert "libmpi" in output_of("ldd", prefix / "bin" / "ogmct-mpi")


def test_a_moved_prefix_finds_its_own_phantoms_after_the_users(prefix):
    shutil.copytree(prefix, "moved")
    Path("moved/share/ogmct/phantoms/shepp-logan.txt").write_text("ellipse 0 0 1 1 0 7")
    Path("scan.ini").write_text("[phantom]\nfile = shepp-logan\n[geometry]\nviews = 2\ncolumns = 8")
    output_of("moved/bin/ogmct", "simulate", "scan.ini")
    assert tifffile.imread("out/truth.tif")[4, 4] == 7
    Path("shepp-logan").write_text("ellipse 0 0 1 1 0 3")
    output_of("moved/bin/ogmct", "simulate", "scan.ini")
    assert tifffile.imread("out/truth.tif")[4, 4] == 3


def test_the_man_page_has_every_command_and_flag(prefix):
    page = (prefix / "share/man/man1/ogmct.1").read_text().replace("\\-", "-")
    names = re.findall(r"^  (\S+?),? ", output_of("ogmct", "--help"), re.M)
    assert len(names) > 20 and not [name for name in names if name not in page]


def test_the_debian_package_names_its_dependencies():
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", ".")
    package = next(Path().glob("ogmct_*.deb"))
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    assert all(
        name in depends for name in ("libfftw3-single", "libtiff", "libhdf5", "libgomp", "libinih")
    )
    assert "./usr/share/ogmct/phantoms/shepp-logan.txt" in output_of(
        "dpkg-deb", "--contents", package
    )


def test_missing_libraries_are_named_with_their_packages(monkeypatch):
    monkeypatch.setenv("PKG_CONFIG_LIBDIR", "nowhere")
    words = ["cmake", "-S", ROOT, "-B", "build", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode != 0
    assert "libfftw3-dev" in done.stderr and "libhdf5-dev" in done.stderr
