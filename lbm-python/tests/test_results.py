import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas
import pytest
from conftest import BALL, DRIPPING, DROP, ROOT, assert_same_bits, box, final, program, python

import lbm

pytestmark = pytest.mark.filterwarnings("ignore::lbm.CaseWarning")
FIRST_RELEASE = ROOT / "lbm-python/tests/release-0.1"


def test_a_run_writes_the_files_of_the_program(capsys):
    program("run", DROP, "--out", "theirs")
    results = lbm.run(DROP)
    assert "finished at step 300" in capsys.readouterr().out
    names = [path.relative_to("theirs") for path in Path("theirs").rglob("*.*")]
    assert sorted(names) == sorted(p.relative_to(results.path) for p in results.path.rglob("*.*"))
    # The other two hold the measured rate.
    for name in set(names) - {Path("summary.json"), Path("report.html")}:
        assert ("out/drop" / name).read_bytes() == ("theirs" / name).read_bytes(), name


def test_results_are_replaced_only_on_request(capsys):
    lbm.run(box(), "out", quiet=True)
    with pytest.raises(lbm.CaseError, match="already holds results"):
        lbm.run(box(run={"steps": 2}), "out")
    assert lbm.open("out").summary["steps"] == 40
    assert lbm.run(box(run={"steps": 2}), "out", overwrite=True, quiet=True).fields.step == 2
    assert capsys.readouterr() == ("", "")


def test_a_run_gives_only_the_warnings_that_are_new():
    case = lbm.Case(DROP, set={"surfactant.elasticity": 0.9, "drops.coverage": 0.9})
    with pytest.warns(lbm.CaseWarning, match="floor was reached") as caught:
        lbm.run(case, "first", quiet=True)
    assert len(caught) == 1 and case.warnings
    with warnings.catch_warnings(), pytest.raises(lbm.CaseWarning):
        warnings.simplefilter("error")
        lbm.run(case, "second", quiet=True)


@pytest.mark.parametrize(
    "case",
    [
        DROP,
        BALL,
        box((30, 22, 1), output={"fields_every": 20}),
        lbm.Case("oil_drop", set={"run.steps": 201}),
    ],
)
def test_the_fields_of_every_saved_time_are_those_of_a_simulation(case):
    results, simulation = lbm.run(case, quiet=True), lbm.Simulation(case)
    assert len(results.steps) >= 3
    for step, time in zip(results.steps, results.times, strict=True):
        simulation.advance(until=time)
        assert_same_bits(results.fields_at(step=step), simulation.fields)
        assert results.fields_at(time=time * 1.001).step == step
    assert_same_bits(results.fields, final(results.path))
    with pytest.raises(lbm.ResultsError, match="no fields of step 7, only of"):
        results.fields_at(step=7)


def test_tables_go_into_pandas():
    results = lbm.run(DRIPPING, quiet=True)
    for name in ("history", "drops"):
        expected = pandas.read_csv(results.path / f"{name}.csv")
        table = getattr(results, name)
        pandas.testing.assert_frame_equal(pandas.DataFrame(table), expected, check_dtype=False)
        assert table.rows == len(expected) > 0 and table["step"].dtype == np.int64
    events = results.events.to_pandas()[["event", "before", "after"]].values.tolist()
    assert events[:3] == [["enter", (), (2,)], ["enter", (), (3,)], ["leave", (1,), ()]]
    with (results.path / "events.csv").open("a") as file:
        file.write("4000,4000,merge,5 6,7\n")
    assert lbm.open(results.path).events["before"][-1] == (5, 6)


def test_pandas_is_not_imported():
    script = f"import lbm, sys; lbm.open({str(FIRST_RELEASE)!r}).history; print(*sys.modules)"
    assert not {"pandas", "IPython"} & set(python(script).split())


def test_a_folder_of_the_first_release_opens():
    results = lbm.open(FIRST_RELEASE)
    assert (results.summary["steps"], list(results.history["step"])) == (10, [0, 5, 10])
    assert (results.drops.rows, results.events.to_pandas().shape) == (0, (0, 5))
    assert list(results.steps) == [0, 10] and results.case.cells == (12, 10)
    for row, fields in [(0, results.fields_at(0)), (-1, results.fields)]:
        volume = fields["phase"].sum() * results.case.cell_size**2
        assert volume == pytest.approx(results.history["drop_volume"][row], rel=1e-12)


def test_a_killed_run_has_its_history_and_its_saved_fields():
    path = lbm.run(DROP, quiet=True).path
    expected = final(path)
    for name in ("summary.json", "final.npz"):
        (path / name).unlink()
    with (path / "history.csv").open("a") as history:
        history.write("320,32")
    results = lbm.open(path)
    assert_same_bits(results.fields_at(results.history["time"][-1]), expected)
    with pytest.raises(lbm.ResultsError, match="was killed"):
        _ = results.summary


def test_a_sweep_opens():
    program("sweep", DROP, "--vary", "U=0.01,0.02", "--vary", "sigma=1/200", "--out", "out")
    results = lbm.open("out")
    assert list(results.sweep["U"]) == [0.01, 0.02] and results.sweep["sigma"][0] == "1/200"
    last = [run.history["deformation"][-1] for run in results.runs.values()]
    assert last == list(results.sweep["deformation"])


def test_a_varied_parameter_keeps_its_values_under_any_name():
    names = ["id", "before", "event"]
    Path("sweep.csv").write_text(f"{','.join(names)},step\n0.9,0.9,0.9,2\n1.2,1.2,1.2,2\n")
    sweep = lbm.open(".").sweep
    assert [list(sweep[name]) for name in names] == [[0.9, 1.2]] * 3
    assert sweep["step"].dtype.kind == "i"


def test_events_that_pandas_saved_keep_their_ids():
    path = Path(shutil.copytree(FIRST_RELEASE, "copy"), "events.csv")
    path.write_text("step,time,event,before,after\n5,5,enter,,2.0\n9,9,merge,1 2,30.0\n")
    events = lbm.open("copy").events
    assert (list(events["before"]), list(events["after"])) == ([(), (1, 2)], [(2,), (30,)])


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("summary.json", lambda results: results.summary),
        ("final.npz", lambda results: results.fields),
        ("fields/step_0000000000.vti", lambda results: results.fields_at(0)),
    ],
)
@pytest.mark.parametrize("share", [0, 0.7])
def test_a_file_that_is_cut_off_is_named(name, read, share):
    path = Path(shutil.copytree(FIRST_RELEASE, "copy"), name)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(lbm.ResultsError, match=f"{name} is damaged"):
        read(lbm.open("copy"))


def test_a_history_from_a_spreadsheet_is_read_or_its_fault_is_named():
    path = Path(shutil.copytree(FIRST_RELEASE, "copy"), "history.csv")
    text = path.read_text()
    path.write_text(text.replace(",", ";").replace(".", ","))
    assert_same_bits(lbm.open("copy").history, lbm.open(FIRST_RELEASE).history)
    for damaged, fault in [(text.replace("\n5,", "\nfive,"), "line 3"), ("", "it is empty")]:
        path.write_text(damaged)
        with pytest.raises(lbm.ResultsError, match=f"history.csv is damaged: {fault}"):
            _ = lbm.open("copy").history


def test_a_folder_without_results_is_named():
    with pytest.raises(lbm.ResultsError, match="no folder .*absent"):
        lbm.open("absent")
    with pytest.raises(lbm.ResultsError, match="holds no results"):
        lbm.open(".")


def test_a_study_of_convergence_is_that_of_the_program():
    wave = ROOT / "tests/cases/wave.toml"
    program("converge", wave, "--out", "theirs")
    studies = lbm.converge(wave, quiet=True)
    assert studies == json.loads(Path("theirs/converge.json").read_bytes())
    finer = lbm.converge(wave, quantity="max_speed", scales=[0.5, 1, 2], resume=True, quiet=True)
    assert finer["max_speed"]["values"][:2] == studies["max_speed"]["values"][::2]
    with pytest.raises(lbm.CaseError, match="three grids"):
        lbm.converge(wave, "other", scales=[1, 2])
