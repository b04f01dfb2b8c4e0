//! A 2D case, extruded along each axis of a 3D grid, must give the 2D result.

use anyhow::Result;
use lbm_core::Fields;
use lbm_core::measure::{Measurement, ShearPlane};

use super::{Job, LATTICES_3D, Size};
use crate::validate::finding::Target;
use crate::validate::probe::largest;
use crate::validate::trial::Trial;

const AXES: [&str; 3] = ["x", "y", "z"];
const DEPTH: &str = "2";

/// The axes of a 3D grid that take the 2D case's x and y, and the one that it is extruded along.
#[derive(Clone, Copy)]
struct Frame([usize; 3]);

impl Frame {
    const ALL: [Self; 3] = [Self([1, 2, 0]), Self([2, 0, 1]), Self([0, 1, 2])];

    fn names(self) -> [&'static str; 3] {
        self.0.map(|axis| AXES[axis])
    }

    fn place<T: Copy>(self, values: [T; 3]) -> [T; 3] {
        let mut placed = values;
        for (axis, value) in self.0.into_iter().zip(values) {
            placed[axis] = value;
        }
        placed
    }

    fn vector(self, formulas: [&str; 3]) -> String {
        format!("[\"{}\"]", self.place(formulas).join("\",\""))
    }

    /// The phase and the surfactant of one layer, as a 2D run would hold them.
    fn section(self, fields: &Fields) -> Fields {
        let [nx, ny, _] = self.0.map(|axis| fields.cells[axis]);
        let layer = |values: &Vec<f64>| -> Vec<f64> {
            let cells = (0..nx * ny).map(|i| self.place([i % nx, i / nx, 0]));
            cells.map(|cell| values[fields.index(cell)]).collect()
        };
        let mut flat = Fields::at_rest(2, [nx, ny, 1]);
        flat.interface_width = fields.interface_width;
        flat.phase = layer(&fields.phase);
        flat.surfactant = fields.surfactant.as_ref().map(layer);
        flat
    }

    fn sheared_drop(self) -> String {
        let [x, y, z] = self.names();
        let wall = |speed| {
            format!(
                "{{type=\"wall\",velocity={}}}",
                self.vector([speed, "0", "0"])
            )
        };
        format!(
            "domain.cells={} boundaries.{x}=periodic boundaries.{z}=periodic \
             boundaries.{y}_min={} boundaries.{y}_max={} flow.velocity={} \
             drops.distance=hypot({x}-length*R/2,{y}-height*R/2)-R",
            self.vector(["length*R", "height*R", DEPTH]),
            wall("-U"),
            wall("U"),
            self.vector([&format!("shear*({y}-height*R/2)"), "0", "0"]),
        )
    }

    fn surface_diffusion(self) -> String {
        let [x, y, _] = self.names();
        format!(
            "domain.cells={} flow.velocity={} drops.distance=hypot({x}-2*R,{y}-2*R)-R \
             drops.coverage=(1-cos(atan2({y}-2*R,{x}-2*R)))/2",
            self.vector(["4*R*(1+travel)", "4*R", DEPTH]),
            self.vector(["speed", "0", "0"]),
        )
    }
}

pub fn jobs(size: Size) -> Vec<Job> {
    let shear = size.pick("R=8 Re=1 strain=0.3", "R=16 Re=1 strain=1");
    let shear = format!("{shear} height=4 length=6 Ca=0.1 Pe=10 beta=0.5");
    let diffusion = size.pick("R=8 travel=1 run.steps=100", "R=16 travel=1");
    let mut jobs = Vec::new();
    for lattice in LATTICES_3D {
        let shear = shear.clone();
        jobs.push(Job::new(format!("{lattice}-solved"), move |trial| {
            solved(trial, &shear, lattice)
        }));
        jobs.push(Job::new(format!("{lattice}-prescribed"), move |trial| {
            prescribed(trial, diffusion, lattice)
        }));
    }
    jobs
}

fn solved(trial: &Trial, settings: &str, lattice: &str) -> Result<()> {
    let measure = |fields: &Fields| -> Result<_> {
        let drops = Measurement::of(fields, ShearPlane::XY)?.drops;
        let drop = drops.into_iter().next().unwrap_or_default();
        Ok([drop.deformation, drop.coverage_max - drop.coverage_min])
    };
    let flat = measure(&trial.start("sheared_drop", settings)?.finish()?.fields)?;
    for frame in Frame::ALL {
        let settings = format!(
            "{settings} domain.lattice={lattice} {}",
            frame.sheared_drop()
        );
        let fields = trial.start("sheared_drop", &settings)?.finish()?.fields;
        let deep = measure(&frame.section(&fields))?;
        for (i, name) in ["deformation", "range of coverage"].into_iter().enumerate() {
            let quantity = format!("{name}, extruded along {}", frame.names()[2]);
            trial.find(quantity, deep[i], Target::Relative(flat[i], 0.01))?;
        }
    }
    Ok(())
}

fn prescribed(trial: &Trial, settings: &str, lattice: &str) -> Result<()> {
    let mut run = trial.start("surface_diffusion", settings)?;
    let flat = run.finish()?.fields;
    for frame in Frame::ALL {
        let settings = format!(
            "{settings} domain.lattice={lattice} {}",
            frame.surface_diffusion()
        );
        let deep = frame.section(
            &trial
                .start("surface_diffusion", &settings)?
                .finish()?
                .fields,
        );
        let difference = |a: &[f64], b: &[f64]| {
            largest(a.iter().zip(b).map(|(a, b)| a - b)) / largest(a.iter().copied())
        };
        let [a, b] = [&flat, &deep].map(|fields| fields.surfactant.as_deref().unwrap_or_default());
        let worst = largest([difference(&flat.phase, &deep.phase), difference(a, b)]);
        let quantity = format!(
            "largest difference of fields, extruded along {}",
            frame.names()[2]
        );
        trial.find(quantity, worst, run.round_off())?;
    }
    Ok(())
}
