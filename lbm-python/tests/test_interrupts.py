"""Ctrl-C and progress. Each run is endless, so a test that passes has been answered."""

import os
import pty
import signal
import subprocess
import sys

import nbformat
import pytest
from conftest import DROP, PROGRAM, assert_same_bits, final
from nbclient import NotebookClient

import lbm

ENDLESS = f"import lbm\ncase = lbm.Case({str(DROP)!r}, set={{'run.steps': 1e12}})\n"
ONLY_HISTORY = {"output.fields_every": 0, "output.pictures_every": 0}


def interrupt_on_terminal(command, sign):
    """Send Ctrl-C once the terminal shows `sign`. Give the exit status and all that it showed."""
    ours, theirs = pty.openpty()
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, preexec_fn=heed) as child:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal:
            while sign not in shown:
                shown += terminal.read(1000)
            child.send_signal(signal.SIGINT)
            try:
                while part := terminal.read(1000):
                    shown += part
            except OSError:
                pass
    return child.returncode, shown.decode()


def assert_as_unbroken(fields, step):
    simulation = lbm.Simulation(DROP)
    simulation.advance(step)
    assert_same_bits(fields, simulation.fields)


def test_an_advance_shows_progress_stops_and_goes_on():
    script = f"""{ENDLESS}
import numpy
simulation = lbm.Simulation(case)
try:
    simulation.advance()
except KeyboardInterrupt:
    simulation.advance(10)
    numpy.savez("final.npz", **simulation.fields)
    print("at", simulation.step)
"""
    status, shown = interrupt_on_terminal([sys.executable, "-c", script], b"MLUPS")
    assert status == 0 and "0%  step" in shown, shown
    assert_as_unbroken(final("."), int(shown.split()[-1]))


@pytest.mark.parametrize("from_python", [True, False])
def test_a_run_saves_and_resumes(from_python):
    script = f"{ENDLESS}lbm.run(lbm.Case(case, set={ONLY_HISTORY}))"
    changes = [f"--set={key}={to}" for key, to in {**ONLY_HISTORY, "run.steps": 1e12}.items()]
    command = [sys.executable, "-c", script] if from_python else [PROGRAM, "run", DROP, *changes]
    status, shown = interrupt_on_terminal(command, b"cells, ")
    assert status == (-signal.SIGINT if from_python else 130), shown
    assert "interrupted at step" in shown

    summary = lbm.open("out/drop").summary
    assert summary["status"] == "interrupted"
    steps = summary["steps"] + 10
    results = lbm.run(lbm.Case(DROP, set={"run.steps": steps}), resume=True)
    assert_as_unbroken(results.fields, steps)


def test_reading_a_case_stops():
    # Each of 16 million cells would sum 5,000 sines.
    script = f"""
import threading, lbm
waves = "+".join(f"sin({{n}}*x)" for n in range(1, 5000))
changes = {{"domain.cells": [4000, 4000], "solids": [{{"distance": waves}}]}}
changes |= {{"fluids.ambient.density": 1, "fluids.ambient.viscosity": 0.1}}
threading.Timer(0.2, print, ["reading"]).start()
try:
    lbm.Case({{"run": {{"steps": 1}}}}, set=changes)
except KeyboardInterrupt:
    print("stopped at", lbm.Case({str(DROP)!r}).name)
"""
    status, shown = interrupt_on_terminal([sys.executable, "-c", script], b"reading")
    assert status == 0 and "stopped at drop" in shown, shown


def test_a_notebook_gets_a_bar_and_other_threads_run_meanwhile():
    # The second simulation advances, and then interrupts, only if the first has let go of the GIL.
    source = f"""{ENDLESS}
import _thread, threading, IPython
publisher = IPython.get_ipython().display_pub
publish, shown, bars = publisher.publish, threading.Event(), []
def watch(data, **more):
    bars.append(data.get("text/html", ""))
    publish(data, **more)
    shown.set()
publisher.publish = watch
def meanwhile():
    shown.wait()
    lbm.Simulation(case, threads=1).advance(100, progress=False)
    _thread.interrupt_main()
threading.Thread(target=meanwhile).start()
simulation = lbm.Simulation(case, threads=1)
try:
    simulation.advance()
except KeyboardInterrupt:
    publisher.publish = publish
assert "<progress" in bars[0] and "MLUPS" in bars[0] and bars[-1] == ""
simulation.picture()
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    NotebookClient(notebook, timeout=300).execute()
    assert "image/png" in notebook.cells[0].outputs[-1].data
