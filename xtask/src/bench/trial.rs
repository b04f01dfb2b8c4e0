//! One run of one program on one case.

use std::fmt;

/// The threads that every target is stated for.
pub const THREADS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Program {
    /// lbm, built in the checkout.
    Checkout,
    /// lbm, from `cargo install --git`.
    Installed,
    /// lbm with the feature `mpi`.
    Mpi,
    /// lbm's Python package, from `pip install`.
    Package,
    /// lbmpy.
    Peer,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trial {
    pub program: Program,
    /// One of lbm's built-in examples, or a model of the peer.
    pub case: &'static str,
    /// The values for `--set`.
    pub settings: Vec<String>,
    pub cells: Vec<usize>,
    pub ranks: usize,
    pub threads: usize,
    distributions: usize,
    bytes_per_value: usize,
}

impl Trial {
    fn new(case: &'static str, cells: Vec<usize>, settings: Vec<String>) -> Self {
        Self {
            program: Program::Checkout,
            case,
            settings,
            cells,
            ranks: 1,
            threads: THREADS,
            distributions: 3,
            bytes_per_value: 8,
        }
    }

    /// The paper's laden drop, in a channel of 24 by 8 radii.
    pub fn sheared_drop(radius: usize) -> Self {
        let settings = vec![format!("R={radius}")];
        Self::new("sheared_drop", vec![24 * radius, 8 * radius], settings)
    }

    /// A laden drop in creeping flow between close walls, until it is steady, on one thread.
    pub fn confined_drop(radius: usize) -> Self {
        let settings = "Ca=0.1 beta=0.5 Pe=10 height=4 length=8 Re=0.025 strain=4 run.steady=1e-3";
        let trial = Self::new(
            "sheared_drop",
            vec![8 * radius, 4 * radius],
            vec![format!("R={radius}")],
        );
        settings.split(' ').fold(trial, Self::with).on_threads(1)
    }

    /// Hysing's first case, on one thread.
    pub fn rising_bubble(cells: usize) -> Self {
        Self {
            distributions: 2,
            threads: 1,
            ..Self::new(
                "rising_bubble",
                vec![cells, 2 * cells],
                vec![format!("n={cells}")],
            )
        }
    }

    /// A laden drop in a cube of 8 radii.
    pub fn drop_in_cube(radius: usize) -> Self {
        let box_and_lattice = ["length=8", "height=8", "depth=8", "domain.lattice=D3Q19"];
        let trial = Self::new(
            "sheared_drop_3d",
            vec![8 * radius; 3],
            vec![format!("R={radius}")],
        );
        box_and_lattice.into_iter().fold(trial, Self::with)
    }

    pub fn emulsion([nx, ny]: [usize; 2]) -> Self {
        let settings = vec![format!("nx={nx}"), format!("ny={ny}")];
        Self::new("emulsion", vec![nx, ny], settings)
    }

    pub fn clean_emulsion(cells: [usize; 2]) -> Self {
        Self {
            case: "emulsion_clean",
            distributions: 2,
            ..Self::emulsion(cells)
        }
    }

    /// Laden drops with films, at 85%: one in every 540 cells. The walls are those of `emulsion`.
    pub fn dense_emulsion(cells: [usize; 2]) -> Self {
        Self {
            case: "dense_emulsion",
            ..Self::emulsion(cells).with("U=0.01")
        }
    }

    /// Seven laden drops that almost touch, alone in a large box.
    pub fn cluster() -> Self {
        let drop = |number: u32| {
            let turn = f64::from(number) * std::f64::consts::FRAC_PI_3;
            let [x, y] =
                [turn.cos(), turn.sin()].map(|part| 500.0 + 26.0 * part * f64::from(number > 0));
            format!("{{center=[{x},{y}],radius=12,coverage=0.5}}")
        };
        let drops = Vec::from_iter((0..7).map(drop)).join(",");
        Self::emulsion([2048, 1024]).with(&format!("drops=[{drops}]"))
    }

    /// Two clean fluids in a 3D drop maker, half of whose cells are solid.
    pub fn drop_maker() -> Self {
        Self {
            distributions: 2,
            ..Self::new("t_junction_3d", vec![200, 50, 14], Vec::new())
        }
    }

    pub fn bead_pack() -> Self {
        Self {
            distributions: 2,
            ..Self::new("bead_pack", vec![96, 48, 48], Vec::new())
        }
    }

    /// A shear wave decays in a periodic box, as in the peer's model `single`.
    pub fn one_fluid(cells: &[usize]) -> Self {
        let rest = ", 0".repeat(cells.len() - 1);
        let settings = vec![
            format!("domain.cells={cells:?}"),
            "boundaries.x=periodic".into(),
            "boundaries.y=periodic".into(),
            format!("flow.velocity=[U * sin(2 * pi * y / {}){rest}]", cells[1]),
        ];
        Self {
            distributions: 1,
            ..Self::new("channel", cells.into(), settings)
        }
    }

    /// The peer on this grid, with as many fluids and threads.
    pub fn peer(&self) -> Self {
        let (model, distributions) = match self.distributions {
            1 => ("single", 1),
            _ => ("two-phase", 2),
        };
        Self {
            program: Program::Peer,
            threads: self.threads,
            distributions,
            ..Self::new(model, self.cells.clone(), Vec::new())
        }
    }

    pub fn with(mut self, setting: &str) -> Self {
        self.settings.push(setting.into());
        self
    }

    pub fn in_f32(self) -> Self {
        Self {
            bytes_per_value: 4,
            ..self.with("run.precision=f32")
        }
    }

    pub fn on_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    pub fn on_ranks(self, ranks: usize) -> Self {
        Self {
            ranks,
            ..self.run_by(Program::Mpi)
        }
    }

    pub fn run_by(self, program: Program) -> Self {
        Self { program, ..self }
    }

    pub fn cell_count(&self) -> f64 {
        self.cells.iter().product::<usize>() as f64
    }

    /// The grid, as in `768x256`.
    pub fn size(&self) -> String {
        Vec::from_iter(self.cells.iter().map(usize::to_string)).join("x")
    }

    /// The bytes that one plain pass in place reads and writes to update every population of a cell.
    pub fn bytes_per_update(&self) -> f64 {
        let velocities = if self.cells.len() == 2 { 9 } else { 19 };
        (2 * self.distributions * velocities * self.bytes_per_value) as f64
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let program = match self.program {
            Program::Checkout => "lbm",
            Program::Installed => "installed lbm",
            Program::Mpi => "lbm with MPI",
            Program::Package => "lbm from Python",
            Program::Peer => "lbmpy",
        };
        let Self { ranks, threads, .. } = self;
        write!(f, "{program}, {}, {}, ", self.case, self.size())?;
        write!(f, "ranks {ranks}, threads {threads}")
    }
}
