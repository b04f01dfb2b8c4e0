"""Bodies of revolution, films, and the warnings of a run."""

import numpy as np
import pytest
from conftest import FADING, PACKED, TUBE, assert_same_bits

import lbm

pytestmark = pytest.mark.filterwarnings("ignore::lbm.CaseWarning")


def test_fields_of_a_body_of_revolution_say_so_and_give_its_volume():
    simulation = lbm.Simulation(TUBE, threads=1)
    simulation.advance()
    results = lbm.run(TUBE, threads=1, quiet=True)
    for fields in simulation.fields, results.fields, results.fields_at(step=100):
        assert fields.geometry == "axisymmetric"
        assert list(fields) == [
            "phase",
            "pressure",
            "velocity",
            "surfactant",
            "coverage",
            "tension",
        ]
    _, radius = simulation.case.coordinates
    volume = (simulation.fields["phase"] * 2 * np.pi * radius * 0.5**2).sum()
    assert simulation.measure()["drop_volume"] == pytest.approx(volume, rel=1e-12)
    assert simulation.drops[0].volume == pytest.approx(4 / 3 * np.pi * 5**3, rel=0.01)


def test_drops_that_touch_have_their_ids_in_the_fields():
    case = lbm.Case(PACKED, set={"run.steps": 40, "output.fields_every": 15})
    simulation = lbm.Simulation(case, threads=1)
    simulation.advance(15)
    fields = simulation.fields
    assert fields.geometry == "planar"
    assert_same_bits(lbm.run(case, threads=1, quiet=True).fields_at(step=15), fields)
    assert len(simulation.drops) == 6
    for drop in simulation.drops:
        assert fields["drop_id"][tuple(drop.center.astype(int))] == drop.id


def test_a_drop_that_drains_warns_once():
    simulation = lbm.Simulation(FADING, threads=1)
    with pytest.warns(lbm.CaseWarning, match="drop 2 at .* of its volume") as seen:
        simulation.advance()
    assert len(seen) == 1


def test_an_interface_that_outruns_its_clock_warns():
    changes = {"flow.velocity": ["0.002 + 0.025 * (1 + sign(t - 100))", 0], "interface.every": 16}
    simulation = lbm.Simulation(lbm.Case("surface_diffusion", R=8, set=changes), threads=1)
    with pytest.warns(lbm.CaseWarning, match="too fast for its clock"):
        simulation.advance(200)
