import multiprocessing
import re
import signal
import threading
from functools import partial

import pytest
from places import ROOT

import ravedisk


@pytest.fixture
def interruptible():
    """A shell's background job starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("interruptible")
def test_another_thread_runs_during_a_fit_and_its_ctrl_c_stops_it(hdu, tmp_path):
    started = threading.Event()
    other = threading.Thread(target=lambda: started.wait() and signal.raise_signal(signal.SIGINT), daemon=True)
    other.start()
    with pytest.raises(KeyboardInterrupt):
        ravedisk.fit(hdu, draws=20_000, out=tmp_path / "out", progress=lambda *_: started.set())
    assert not (tmp_path / "out").exists()


def test_an_error_in_the_progress_function_stops_the_fit(hdu):
    with pytest.raises(ZeroDivisionError):
        ravedisk.fit(hdu, progress=lambda *_: 1 / 0)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_fits_after_its_parent_has(hdu, quick, fit):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(partial(ravedisk.fit, hdu, distance=50, **quick)).get(timeout=120) == fit
        with pytest.raises(ravedisk.SettingError):
            pool.apply(ravedisk.fit, (hdu,), {"inc": 100})


def test_the_manual_runs_and_its_survey_outlives_a_bad_row(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL):
        exec(block, names)  # noqa: S102
    assert list(names["fits_by_name"]) == ["example", "example-exponential"]
    assert names["fits_by_name"]["example"] == ravedisk.load("survey/example")
    assert isinstance(names["failures"]["lost"], FileNotFoundError)
