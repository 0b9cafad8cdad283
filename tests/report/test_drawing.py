"""The quick SVG against Matplotlib's own, and the second process against a single one."""

import base64
import io
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from PIL import Image

from stationtt.output.csv import write_csv
from stationtt.report import side_process
from stationtt.report.figures import panels
from stationtt.report.svg import figure_svg
from tests.station.registers import register

forks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux gets a second process")


def varied_figure():
    figure, axes = panels(2, 2, 4.5)
    x, y = np.random.default_rng(0).normal(size=(2, 300))
    for each in axes:
        each.plot(np.append(x, np.nan), np.append(y, 0), "o", ms=7, alpha=0.3, mec="k")
        each.plot(x[:20], y[:20], "x--", color="#d55e0080")
    axes[0].set(xlim=(1, -1), ylim=(-0.5, 2), xlabel="Reversed", title=' d="1.23456 L 2"')
    axes[0].xaxis.set_label_coords(0.5, -0.2)
    axes[0].grid(True)
    axes[1].set_xticks([-2, 0, 1], ["left", "middle", "right"], rotation=45)
    axes[1].get_xticklabels()[1].set_color("red")
    axes[1].yaxis.tick_right()
    axes[2].set(ylim=(1e6, 1e6 + 1), xscale="log", xlim=(0.1, 10))
    axes[3].set(ylabel="Placed by its ticks")
    axes[3].plot([0, 1], rasterized=True)
    return figure


def test_the_quick_svg_looks_like_matplotlibs(chromium):
    plain = io.BytesIO()
    varied_figure().savefig(plain, format="svg", dpi=100)
    quick, tab, shots = figure_svg(varied_figure(), 100), chromium.new_page(), []
    for svg in (plain.getvalue(), quick):
        tab.set_content(f'<img src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">')
        shots.append(np.asarray(Image.open(io.BytesIO(tab.locator("img").screenshot())), int))
    assert (shots[0] < 200).mean() > 0.05
    assert np.abs(shots[0] - shots[1]).max() < 100  # a missing tick or letter makes over 200
    assert np.abs(shots[0] - shots[1]).mean() < 0.5
    assert len(quick) < 0.7 * len(plain.getvalue())


def shared(fault):
    """Three tasks, of which the second process is sure to take the first."""
    here, (done, tell) = os.getpid(), os.pipe()

    def task():
        if os.getpid() != here:
            os.write(tell, b".")
            fault()
        return os.getpid() == here

    try:
        return side_process.run_shared([task, lambda: 1, lambda: 2], lambda: os.read(done, 1))
    finally:
        os.close(done)
        os.close(tell)


@forks
def test_a_second_process_takes_a_share():
    assert shared(lambda: None) == [False, 1, 2]


@forks
@pytest.mark.parametrize("fault", [lambda: 1 / 0, lambda: os._exit(9)])
def test_what_the_second_process_fails_to_do_is_done_here(fault):
    assert shared(fault) == [True, 1, 2]


@forks
def test_without_a_second_process_all_is_done_here(monkeypatch):
    def refuse():
        raise OSError("no memory")

    monkeypatch.setattr(os, "fork", refuse)
    assert side_process.run_shared([os.getpid] * 300, lambda: None) == [os.getpid()] * 300


@forks
def test_an_error_here_ends_the_second_process():
    heard, tell = os.pipe()
    children = []

    def endless():
        os.write(tell, str(os.getpid()).encode())
        threading.Event().wait()

    def interrupted():
        children.append(int(os.read(heard, 20)))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        side_process.run_shared([endless], interrupted)
    with pytest.raises(ProcessLookupError):
        os.kill(children[0], 0)


@forks
def test_only_a_lone_thread_of_the_command_line_forks(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    assert not side_process.is_possible()
    monkeypatch.setattr(side_process, "_allowed", True)
    assert side_process.is_possible()
    monkeypatch.setattr(threading, "active_count", lambda: 2)
    assert not side_process.is_possible()


@forks
@pytest.mark.trial
def test_one_process_and_two_write_the_same_bytes(cli, tmp_path):
    write_csv(register(phases=["P", "S", "L"]), tmp_path / "in.csv")
    assert cli("analyze", tmp_path / "in.csv", "--out", tmp_path / "one").status == 0
    command = ["analyze", tmp_path / "in.csv", "--out", tmp_path / "two"]
    subprocess.run([sys.executable, "-m", "stationtt", *command], check=True)
    one, two = (
        (tmp_path / name / ".stationtt-manifest.json").read_text() for name in ("one", "two")
    )
    assert one == two
    assert "figures/summary.svg" in one
