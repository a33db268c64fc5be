"""MRC, FITS, NeXus and Zeiss files, against other people's writers and readers."""

import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import mrcfile
import numpy as np
import olefile
import pytest
import tifffile
from astropy.io import fits
from conftest import ANGLES, ROOT, disc_sinogram

COMMAND = Path(sys.executable).parent / "ogmct"
DATA = Path(os.environ.get("OGMCT_TEST_DATA", ROOT.parent / "shared" / "data"))
SINOGRAMS = np.stack([disc_sinogram()] * 3, axis=1)
COUNTS = np.round(100 + 1e4 * np.exp(-SINOGRAMS)).astype(np.uint16)
TILTS = np.array([-3.25, 0.5, 4, 7.75, 60])
AS_STORED = [
    f"--set={setting}"
    for setting in [
        "data.kind=attenuation",
        "data.flip=none",
        "prepare.air=none",
        "prepare.stripes=no",
        "prepare.drop_empty=no",
        "geometry.center=middle",
        "geometry.shifts=none",
        "geometry.tilt=0",
    ]
]


def ogmct(*words, status=0):
    done = subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


def geometry_of(path):
    return json.loads(ogmct("info", path, "--json").stdout)["geometry"]


def ends_of(path):
    geometry = geometry_of(path)
    return geometry["first_angle"], geometry["last_angle"]


def read(path):
    Path("read.ini").write_text(f"[data]\nprojections = {path}\n")
    ogmct("prepare", "read.ini", *AS_STORED)
    return tifffile.imread("out/projections.tif")


def refusal(path):
    return ogmct("info", path, status=2).stderr


def noise(kind, shape=(5, 6, 9)):
    span = (-1e3, 1e3) if np.dtype(kind).kind == "f" else (np.iinfo(kind).min, np.iinfo(kind).max)
    return np.random.default_rng(1).uniform(*span, shape).astype(kind)


def write_mrc(path="a.mrc", extension=None, kind=b"", sizes=(0, 0), label=None):
    with mrcfile.new(path, noise("f4"), overwrite=True) as file:
        if extension is not None:
            file.set_extended_header(extension)
        if label:
            file.add_label(label)
        file.header.exttyp = kind
    with open(path, "r+b") as file:
        file.seek(128)
        file.write(np.array(sizes, "<i2").tobytes())
    return path


@pytest.mark.parametrize("kind", ["i1", "<i2", ">i2", "<u2", "<f2", "<f4", ">f4"])
def test_an_mrc_file_reads_as_in_mrcfile(kind):
    mrcfile.write("a.st", noise(kind))
    assert np.array_equal(read("a.st"), mrcfile.read("a.st"))


def test_angles_come_from_each_kind_of_extended_header():
    old = np.zeros((1024, 32), "<f4")
    old[:5, 0], old[:5, 11] = TILTS, 2.5e-9
    new = np.zeros(5, mrcfile.dtypes.get_ext_header_dtype(b"FEI2", "<"))
    new["Metadata size"], new["Alpha tilt"], new["Pixel size X"] = new.itemsize, TILTS, 2.5e-9
    serial = np.stack([100 * TILTS, TILTS, TILTS], axis=1).astype("<i2")
    agard = np.stack([TILTS + 9, TILTS, TILTS - 9], axis=1).astype("<f4")
    for extension, kind, sizes, pitch in (
        (old, b"", (0, 32), 2.5),
        (new, b"FEI2", (0, 0), 2.5),
        (serial, b"SERI", (6, 5), 1),
        (agard, b"AGAR", (1, 2), 1),
    ):
        assert ends_of(write_mrc("a.mrc", extension, kind, sizes)) == pytest.approx((-3.25, 60))
        assert geometry_of("a.mrc")["pitch"] == pytest.approx(pitch)
        assert np.array_equal(read("a.mrc"), noise("f4"))


@pytest.mark.parametrize("name", ["a.rawtlt", "a.tlt", "a.mrc.mdoc", "a.mdoc"])
def test_angles_come_from_a_file_beside_it(name):
    assert geometry_of(write_mrc()) is None
    assert "no geometry" in ogmct("run", "a.mrc", status=2).stderr
    sections = [f"[ZValue = {z}]\r\nTiltAngle = {TILTS[z]}\r\n" for z in (4, 0, 1, 2, 3)]
    mdoc = "PixelSpacing = 5\r\n[T = Tilt axis angle = 3]\r\n" + "\r\n".join(sections)
    Path(name).write_text(mdoc if "mdoc" in name else "\n".join(map(str, TILTS)))
    assert ends_of("a.mrc") == pytest.approx((-3.25, 60))


def test_a_list_that_disagrees_with_the_header_is_named():
    write_mrc("a.mrc", (100 * TILTS).astype("<i2"), b"SERI", (2, 1))
    np.savetxt("a.tlt", TILTS + 0.25)
    assert ends_of("a.mrc") == pytest.approx((-3, 60.25))
    assert "warning" not in ogmct("init", "a.mrc").stderr
    np.savetxt("a.tlt", -TILTS)
    assert "differ by up to 120 degrees" in ogmct("init", "a.mrc").stderr
    np.savetxt("a.tlt", TILTS[:3])
    assert "a.tlt has 3 for 5 frames" in ogmct("init", "a.mrc").stderr
    assert ends_of("a.mrc") == pytest.approx((-3.25, 60))


def test_serialems_label_says_how_the_axis_lies():
    np.savetxt("a.tlt", TILTS)
    write_mrc(label="    Tilt axis angle = -94.7, binning = 1")
    assert np.array_equal(read("a.mrc"), noise("f4").transpose(0, 2, 1))
    write_mrc(label="    Tilt axis angle = 35.0, binning = 1")
    assert "turned by 35 degrees" in ogmct("init", "a.mrc").stderr


def test_a_dark_field_series_needs_no_config():
    mrcfile.write("a.mrc", (5e4 * SINOGRAMS - 3e4).astype("i2"), voxel_size=20)
    np.savetxt("a.rawtlt", ANGLES)
    assert "data.kind is signal" in ogmct("run", "a.mrc").stderr
    image = tifffile.imread("out/fast.tif")[1]
    assert image[22:31, 24:33].mean() == pytest.approx(5e4 * 0.02 / 2, rel=0.01)
    assert abs(image[15:35, 5:12]).mean() < 5
    ogmct("run", "out/config.ini", "--out", "again")
    assert np.array_equal(tifffile.imread("again/fast.tif")[1], image)


def test_bright_field_counts_start_at_the_least_signed_value():
    mrcfile.write("a.mrc", (2e4 * np.exp(-SINOGRAMS) - 32768).astype("i2"))
    np.savetxt("a.rawtlt", ANGLES)
    ogmct("run", "a.mrc", "--set", "solver.methods=fbp")
    assert tifffile.imread("out/fbp.tif")[1, 22:31, 24:33].mean() == pytest.approx(0.02, rel=0.01)


def test_a_damaged_mrc_file_is_refused():
    whole = Path(write_mrc()).read_bytes()
    for content, message in (
        (whole[:-1], "a.mrc: the file is truncated"),
        (whole[:500], "a.mrc: the file is truncated"),
        (whole[:12] + b"\4" + whole[13:], "the MRC mode is 4"),
        (bytes(4) + whole[4:], "each side must be from 1"),
    ):
        Path("a.mrc").write_bytes(content)
        assert message in refusal("a.mrc")
    write_mrc()
    Path("a.mdoc").write_text("[ZValue = 0]\nTiltAngle = 1\n[ZValue = 1]\n")
    assert "a.mdoc: there is no TiltAngle under [ZValue = 1]" in refusal("a.mrc")


@pytest.mark.parametrize("kind", ["u1", "i1", "i2", "u2", "i4", "u4", "f4", "f8"])
def test_a_fits_cube_reads_as_in_astropy(kind):
    fits.writeto("a[1].fits", noise(kind))
    assert np.array_equal(read("a[1].fits"), fits.getdata("a[1].fits").astype("f4"))
    assert json.loads(ogmct("info", "a[1].fits", "--json").stdout)["type"] == np.dtype(kind).name


def test_a_folder_of_fits_files_is_a_series():
    Path("frames").mkdir()
    for view, frame in enumerate(COUNTS[:12]):
        images = (
            [fits.PrimaryHDU(), fits.CompImageHDU(frame)] if view % 2 else [fits.PrimaryHDU(frame)]
        )
        fits.HDUList(images).writeto(f"frames/p_{view}.fits")
    assert np.array_equal(read("frames"), COUNTS[:12])


def test_fits_values_are_scaled_and_blanks_are_missing():
    image = fits.PrimaryHDU(np.array([[1, 2], [-7, 4]], "i2"))
    image.header.update(BSCALE=0.5, BZERO=10, BLANK=-7)
    image.writeto("a.fits")
    facts = json.loads(ogmct("info", "a.fits", "--json").stdout)
    assert (facts["sum"], facts["not_finite"]) == (np.nansum(fits.getdata("a.fits")), 1)


def test_a_damaged_fits_file_is_refused():
    fits.writeto("whole.fits", COUNTS)
    for size in 100, 2880, 5000:
        Path("a.fits").write_bytes(Path("whole.fits").read_bytes()[:size])
        assert "a.fits: " in refusal("a.fits") and "truncated" in refusal("a.fits")
    fits.HDUList([fits.PrimaryHDU()]).writeto("empty.fits")
    assert "holds no image" in refusal("empty.fits")


def write_nexus(**more):
    frames = np.concatenate([np.full((2, 3, 48), 100), np.full((3, 3, 48), 10100), COUNTS])
    with h5py.File("a.nxs", "w") as file:
        file["entry1/camera/data"] = file["entry1/instrument/pco/data"] = file.create_dataset(
            None, data=frames.astype("u2")
        )
        stage = file.create_group("entry1/instrument/scan")
        stage["imageKey"] = [2] * 2 + [1] * 3 + [0] * len(ANGLES)
        stage["ss1_theta"] = np.r_[np.zeros(5), ANGLES]
        stage["mirror_angle"], stage["time"] = np.full(len(frames), 3), np.arange(len(frames))
        for name, values in more.items():
            stage[name] = values


@pytest.mark.parametrize("name", ["a.nxs", "a.nxs:/entry1/instrument/pco/data"])
def test_a_nexus_file_with_an_image_key_needs_no_paths(name):
    write_nexus()
    geometry = geometry_of(name)
    assert [geometry[key] for key in ("views", "flats", "darks")] == [len(ANGLES), 3, 2]
    assert "warning" not in ogmct("run", name, "--set", "solver.methods=fbp").stderr
    assert tifffile.imread("out/fbp.tif")[1, 22:31, 24:33].mean() == pytest.approx(0.02, rel=0.01)


def test_a_second_list_of_angles_is_named():
    write_nexus(ss2_theta=np.arange(50))
    assert "ss2_theta would fit too" in ogmct("init", "a.nxs").stderr


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the measured scans")
def test_a_zeiss_file_reads_as_in_olefile():
    path = DATA / "zeiss" / "chip.txrm"
    with olefile.OleFileIO(path) as file:
        frames = [file.openstream(f"ImageData1/Image{n}").read() for n in range(1, 8)]
        angles = np.frombuffer(file.openstream("ImageInfo/Angles").read(), "<f4")
    assert np.array_equal(read(path), np.frombuffer(b"".join(frames), "<u2").reshape(7, 256, 256))
    assert ends_of(path) == pytest.approx(-angles[[0, -1]])
