"""Forks, copies, pickles and signals."""

import copy
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import ogmct
import pytest
from conftest import ANGLES, disc_sinogram

PRELUDE = """
import multiprocessing, threading
import numpy as np
import ogmct

angles = np.arange(0, 180, 4.0)
projector = ogmct.Projector(angles, 48)
disc = 0.02 * (np.hypot(*np.mgrid[-24:24, -24:24]) < 12)

def work(_):
    result = ogmct.reconstruct(projector.project(disc), angles, solver_iterations=2)
    return result.image.tobytes(), result.summary["threads"]

def in_children(function):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        return pool.map_async(function, range(2)).get(timeout=60)
"""


def run_on_threads(script):
    environment = {**os.environ, "OMP_NUM_THREADS": "3"}
    subprocess.run([sys.executable, "-c", PRELUDE + script], env=environment, check=True)


def test_forked_children_work_on_all_their_threads_and_so_does_the_parent():
    run_on_threads("""
expected = work(0)
assert expected[1] == 3
assert in_children(work) == [expected] * 2
assert work(0) == expected
""")


def test_the_installed_package_solves_on_a_device_and_a_forked_child_on_the_cpu():
    run_on_threads("""
sinogram = projector.project(disc)
settings = dict(method="ogm1", solver_iterations=5)
cpu = ogmct.reconstruct(sinogram, angles, **settings)
device = ogmct.reconstruct(sinogram, angles, solver_device="opencl", **settings)
assert cpu.summary["device"] == "cpu" and device.summary["device"].startswith("opencl: ")
assert np.linalg.norm(device.image - cpu.image) < 1e-4 * np.linalg.norm(cpu.image)

def long_run(_):
    many = dict(method="ogm1", solver_iterations=10**6, solver_tolerance=0.1)
    return ogmct.reconstruct(sinogram, angles, **many).summary["device"]

assert in_children(long_run) == ["cpu"] * 2
""")


def test_a_child_can_use_a_projector_that_another_thread_was_using():
    run_on_threads("""
expected = work(0)
projector._system.lock.acquire()
assert in_children(work) == [expected] * 2
""")


def through_pickle(thing):
    return pickle.loads(pickle.dumps(thing))


COPIERS = pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, through_pickle])


@COPIERS
def test_a_copy_of_a_projector_outlives_it_and_its_arguments(duplicate):
    angles, hardening = ANGLES.copy(), [1, 0]
    projector = ogmct.Projector(angles, 48, geometry_center=20, prepare_hardening=hardening)
    projector.label = "mine"
    x = np.random.default_rng(1).random(48 * 48)
    y = projector @ x
    back = projector.T @ y
    angles[:], hardening[:] = 0, "spoilt"
    twin, transpose = duplicate(projector), duplicate(projector.T)
    del projector
    assert np.array_equal(transpose @ y, back)
    del transpose
    gc.collect()
    others = [ogmct.Projector(ANGLES[:9], 16) for _ in range(8)]
    assert np.array_equal(twin @ x, y) and twin.label == "mine" and twin not in others


def test_a_pickle_is_refused_if_its_file_has_changed():
    np.save("scan.npy", np.ones((45, 3, 48)))
    stored = pickle.dumps(ogmct.Projector(ANGLES, 48, None, data_projections="scan.npy"))
    np.save("scan.npy", np.ones((45, 5, 48)))
    with pytest.raises(ogmct.InputError, match="has changed its shape"):
        pickle.loads(stored)


@COPIERS
def test_the_other_objects_copy_too(duplicate):
    result = ogmct.reconstruct(disc_sinogram(), ANGLES, "fbp")
    twin = duplicate(result)
    assert isinstance(twin, ogmct.Result) and twin.summary == result.summary
    assert np.array_equal(twin.image, result.image) and twin.log.tobytes() == result.log.tobytes()
    assert duplicate(ogmct.Progress("gm", 1, 2.0)) == ogmct.Progress("gm", 1, 2.0)
    for kind in (ogmct.Error, ogmct.InputError):
        error = duplicate(kind("why"))
        assert type(error) is kind and str(error) == "why"


def test_any_signals_handler_can_end_a_call():
    def give_up(*_):
        raise TimeoutError

    usual = signal.signal(signal.SIGUSR1, give_up)
    sinogram = disc_sinogram(columns=400)
    timer = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGUSR1))

    def watch(progress):
        if progress.iteration == 0:
            timer.start()

    with pytest.raises(TimeoutError):
        ogmct.reconstruct(sinogram, ANGLES, "gm", progress=watch, solver_iterations=20000)
    assert signal.signal(signal.SIGUSR1, usual) is give_up
