import ctypes
import faulthandler
import os
import time

import ljk_core as ljk


def small_spec(*methods, replications=20, **design):
    return {
        "replications": replications,
        "design": {"d": 0, "n": 64, **design},
        "estimator": [{"method": each} for each in methods],
    }


def chunks(out):
    return len(list(out.glob("chunks/0*.json")))


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def in_process_spec():
    parent = os.getpid()
    ljk.register_estimator("elsewhere", lambda y: float(os.getpid() != parent))
    ljk.register_scheme("ends", lambda n, m: [slice(0, 20), slice(n - 20, n)])
    options = {"base": "elsewhere", "scheme": "ends", "draws": 5}
    return {**small_spec(), "estimator": {"method": "jackknife", "options": options}}


def crashing_spec():
    """The second of three estimators has a segmentation fault on the second design."""
    parent = os.getpid()

    def crash(y):
        if os.getpid() != parent and len(y) == 70:
            faulthandler.disable()
            ctypes.string_at(0)
        return 0.0

    ljk.register_estimator("crash", crash)
    return small_spec("lpr", "crash", "gs", replications=5, n=[64, 70])
