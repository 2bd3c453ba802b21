"""Signals, threads, fork and exit. A failure would hang, so each runs in a process of its own."""

import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import phirt
import pytest
from problems import drift, random

PRELUDE = """
import multiprocessing, os, signal, sys, threading, time
import numpy as np, phirt

n = 200
v = np.cos(np.arange(n) ** 2)
wave = np.eye(n, k=1) - np.eye(n, k=-1)
product = lambda x: np.roll(x, 1) - np.roll(x, -1)
endless = {"t": 1e8, "v": v, "max_products": 10**15, "method": "rt"}
signal.signal(signal.SIGINT, signal.default_int_handler)
"""
needs_timers = pytest.mark.skipif(sys.platform == "win32", reason="it needs setitimer")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc or prctl")


def run(code):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@needs_timers
def test_ctrl_c_stops_a_solve_wherever_it_comes():
    out = run("""
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for a, rounds in (wave, 2), (product, 100):
            solver, stops = phirt.Solver(a, max_products=10**15, method="rt"), 0
            for k in range(rounds):
                try:
                    signal.setitimer(signal.ITIMER_REAL, 0.002 + 1e-5 * k)
                    solver.solve(1e8, v)
                except KeyboardInterrupt:
                    stops += 1
            assert np.array_equal(solver.solve(1, v), phirt.solve(a, 1, v, method="rt"))
            print(stops)
    """)
    assert out.split() == ["2", "100"]


def test_a_stored_solve_releases_the_gil():
    """With so long a switch interval, the other thread runs only if the solve lets it."""
    out = run("""
        def interrupt():
            time.sleep(0.2)
            signal.raise_signal(signal.SIGINT)

        sys.setswitchinterval(1000)
        threading.Thread(target=interrupt).start()
        try:
            phirt.solve(wave, **endless)
        except KeyboardInterrupt:
            print("stopped")
    """)
    assert out == "stopped\n"


def test_a_stored_solve_seldom_asks_for_the_gil():
    """It would wait each time for a busy thread. Each time runs some Python, which is counted."""
    solver, v, calls = phirt.Solver(drift(100), method="rt", krylov_dim=4), random(100), []
    solver.solve(0, v)
    sys.setprofile(lambda frame, event, _: calls.append(frame.f_code.co_name == "call"))
    try:
        solver.solve(10, v)
    finally:
        sys.setprofile(None)
    assert solver.report.cycles > 500 and sum(calls) < solver.report.cycles / 10


def test_threads_solve_side_by_side():
    v = random(500)
    given = [drift(500), drift(500).dot] * 4
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda a: phirt.solve(a, 5, v), given))
    for a, w in zip(given, results, strict=True):
        assert np.array_equal(w, phirt.solve(a, 5, v))


def test_python_exits_while_daemon_threads_solve():
    run("""
        for a, monitor in (product, None), (wave, None), (wave, lambda progress: None):
            options = endless | {"monitor": monitor}
            threading.Thread(target=phirt.solve, args=[a], kwargs=options, daemon=True).start()
        time.sleep(0.2)

        class Slow:
            # On Windows, sleep no longer works by then.
            def __del__(self, lock=threading.Lock()):
                lock.acquire()
                lock.acquire(timeout=0.2)

        sys.modules["slow"] = Slow()
    """)


@needs_linux
def test_fork_after_a_threaded_solve():
    out = run("""
        import warnings
        import scipy.sparse

        warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
        rates = np.linspace(-3, 0, 200_000)
        v, exact = np.ones(len(rates)), np.exp(rates)
        solver = phirt.Solver(scipy.sparse.diags(rates), threads=2)
        tasks = len(os.listdir("/proc/self/task"))
        solver.solve(1, v)
        assert len(os.listdir("/proc/self/task")) > tasks

        def child(threads):
            global solver
            if threads:
                solver.update(threads=threads)
            w = solver.solve(1, v)
            del solver
            return bool(np.linalg.norm(w - exact) < 1e-8 * np.linalg.norm(exact))

        with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
            print(pool.map(child, [0, 3], chunksize=1), child(0))
    """)
    assert out == "[True, True] True\n"


@needs_timers
def test_ctrl_c_stops_an_evolution():
    out = run("""
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for a in wave, [(wave, np.cos)], [lambda s: wave]:
            try:
                signal.setitimer(signal.ITIMER_REAL, 0.05)
                phirt.evolve(a, 1e8, v, max_products=10**15, method="rt")
            except KeyboardInterrupt:
                print("stopped")
    """)
    assert out.split() == ["stopped"] * 3


@needs_linux
def test_no_callback_needs_writable_code():
    out = run("""
        import ctypes

        PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
        if ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, [REFUSE_EXEC_GAIN, 0, 0, 0])):
            sys.exit(print("unsupported"))
        shifted = {"shifted_solve": lambda gamma, b: b / (1 + gamma), "method": "shift_invert"}
        driven = {"source": lambda s: 0 * v, "observe": lambda s, w: w}
        results = [
            phirt.solve(-np.eye(n), 1, v),
            phirt.solve(np.negative, 1, v, mass=np.positive, monitor=lambda at: False),
            phirt.solve(np.negative, 1, v, **shifted),
            phirt.evolve([(np.eye(n), lambda s: -2 * s)], 1, v, **driven),
            phirt.evolve([lambda s: -2 * s * np.eye(n)], 1, v),
        ]
        print(np.allclose(results, v / np.e))
    """)
    if out == "unsupported\n":
        pytest.skip("the kernel cannot forbid writable code")
    assert out == "True\n"
