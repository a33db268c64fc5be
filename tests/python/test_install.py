import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
import tifffile
from conftest import BUILD, ROOT
from test_manual import make_the_users_files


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
    commands = re.findall(r"^  (\w+) ", output_of("ogmct", "--help"), re.M)
    helps = "".join(output_of("ogmct", command, "--help") for command in commands)
    names = {*commands, *re.findall(r"^  (--[\w-]+)", helps, re.M)}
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
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("MPI", "HDF5")]
    words = ["cmake", "-S", ROOT, "-B", "build", *hidden]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode != 0
    for package in "libfftw3-dev", "libhdf5-dev", "libgsf-1-dev", "libcfitsio-dev":
        assert package in done.stderr


def configure_with_hdf5(version):
    """A prefix that has no hdf5.pc. CMake reads only the version from it."""
    for name in "include/hdf5.h", "lib/libhdf5.so":
        Path("hdf5", name).parent.mkdir(parents=True)
        Path("hdf5", name).touch()
    Path("hdf5/include/H5pubconf.h").write_text(f'#define H5_VERSION "{version}"\n')
    words = ["cmake", "-S", ROOT, "-B", "build", f"-DHDF5_ROOT={Path('hdf5').resolve()}"]
    options = ["-DOGMCT_TESTS=OFF", "-DOGMCT_CUDA=OFF", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON"]
    return subprocess.run([*words, *options], capture_output=True, text=True)


def test_the_hdf5_that_is_named_is_taken_over_the_systems():
    assert configure_with_hdf5("2.0.0").returncode == 0
    commands = Path("build/compile_commands.json").read_text()
    assert str(Path("hdf5/include").resolve()) in commands and "hdf5/serial" not in commands


@pytest.mark.parametrize("version", ["1.10.6", "1.12.0"])
def test_an_hdf5_that_is_too_old_is_refused_by_its_version(version):
    done = configure_with_hdf5(version)
    assert done.returncode != 0 and f"found {version} " in " ".join(done.stderr.split())


@pytest.mark.parametrize(
    "line, expected",
    [
        ("pre", "preview prepare"),
        ("run --d", "--dry-run"),
        ("bounds --s", "--sdp --set"),
        ("run scan.h5 --set penalty.sh", "penalty.sharpness="),
        ("run s", "saddle shepp-logan sparse-view stack scan.h5"),
        ("examples fan hel", "helix"),
        ("run scan.h5 --out s", ""),
    ],
)
def test_bash_completes(line, expected, prefix):
    Path("scan.h5").touch()
    for place in prefix, Path(sys.prefix):
        script = f"""source {place}/share/bash-completion/completions/ogmct
            COMP_WORDS=(ogmct {line}) COMP_CWORD={len(line.split())}
            _ogmct ogmct "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}" """
        assert output_of("bash", "-c", script).split() == expected.split()


def test_the_wheel_is_small_and_lists_what_it_carries():
    wheel = next((ROOT / "dist").glob("ogmct-*-manylinux_2_28_*.whl"))
    assert wheel.stat().st_size < 40e6
    with zipfile.ZipFile(wheel) as contents:
        names = contents.namelist()
        listed = contents.read("ogmct/BUNDLED.txt").decode()
        metadata = contents.read(next(n for n in names if n.endswith("/METADATA"))).decode()
        assert not [name for name in names if bytes(ROOT / "build-wheel") in contents.read(name)]
    libraries = [Path(name).name for name in names if re.match(r"ogmct\.libs/.", name)]
    for needed in "libfftw3f", "libhdf5", "libgsf", "libglib", "libgobject", "libcfitsio":
        assert any(name.startswith(needed) for name in libraries)
    for name in libraries:
        package = re.search(rf"^{re.escape(name)} +(\S+=.+)", listed, re.M)[1]
        assert len(listed.partition(f"======== {package}\n")[2].partition("\n======== ")[0]) > 300
    assert "License-Expression: GPL-2.0-or-later" in metadata
    version = re.search(r"^Version: (.+)", metadata, re.M)[1]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    with tarfile.open(ROOT / "dist" / f"ogmct-{version}.tar.gz") as source:
        assert f"ogmct-{version}/LICENSE" in source.getnames()


def test_the_examples_in_the_help_run(prefix):
    make_the_users_files()
    for command in re.findall(r"^  (\w+) ", output_of("ogmct", "--help"), re.M):
        examples = output_of("ogmct", command, "--help").partition("For example:")[2]
        assert examples and subprocess.run(["bash", "-ec", examples]).returncode == 0
