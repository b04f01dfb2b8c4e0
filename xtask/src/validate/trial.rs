//! What a job works with: it starts cases, and notes what it finds.

use std::cell::RefCell;
use std::fs;

use anyhow::{Context, Result, anyhow, ensure};
use lbm_cases::Case;
use lbm_cli::embed;
use lbm_core::measure::{Measurement, ShearPlane, Steadiness, coverage_at};
use lbm_core::{Amounts, Fields, Flow, Precision, Setup, Simulation, SolvedFlow};

use super::checks::Job;
use super::finding::{Finding, Target, round};
use super::record::{Curve, Panel, Point, Record, Style};
use super::{Args, in_repository, probe};

/// Steps between looks for divergence.
const CHECK_EVERY: u64 = 2000;

pub struct Trial<'a> {
    args: &'a Args,
    record: RefCell<Record>,
}

impl<'a> Trial<'a> {
    pub fn run(args: &'a Args, job: &Job) -> Record {
        let record = RefCell::default();
        let trial = Self { args, record };
        let failure = (job.work)(&trial).err().map(|error| format!("{error:#}"));
        Record {
            name: job.name.clone(),
            failure,
            ..trial.record.into_inner()
        }
    }

    /// Starts a file of `lbm-cases/cases`, with settings that spaces separate.
    pub fn start(&self, file: &str, settings: &str) -> Result<Run<'_>> {
        self.launch(self.load(file, settings)?)
    }

    /// Studies such a file as `lbm converge` does, and gives the quantity's entry.
    pub fn converge(&self, file: &str, quantity: &str) -> Result<(Case, serde_json::Value)> {
        let case = self.load(file, "output.pictures_every=0 output.fields_every=0")?;
        let folder = tempfile::tempdir()?;
        let request = embed::Request {
            quantities: &[quantity.into()],
            scales: &[],
            out: Some(folder.path()),
        };
        let options = embed::Options {
            threads: Some(self.args.threads()),
            existing: embed::Existing::Refuse,
            quiet: true,
        };
        let host = embed::Host {
            listener: embed::Listener {
                events: std::sync::mpsc::channel().0,
                shows_progress: false,
            },
            stop: Default::default(),
        };
        let table = fs::read(embed::converge(&case, &request, options, &host)?)?;
        let mut studies: serde_json::Value = serde_json::from_slice(&table)?;
        for summary in fs::read_dir(folder.path())? {
            if let Ok(summary) = fs::read(summary?.path().join("summary.json")) {
                let summary: serde_json::Value = serde_json::from_slice(&summary)?;
                let sides = summary["cells"].as_array().into_iter().flatten();
                let factors = sides.chain([&summary["steps"]]).filter_map(|n| n.as_f64());
                self.record.borrow_mut().cell_updates += factors.product::<f64>();
            }
        }
        Ok((case, studies[quantity].take()))
    }

    fn load(&self, file: &str, settings: &str) -> Result<Case> {
        let path = format!("lbm-cases/cases/{file}.toml");
        let settings: Vec<_> = (settings.split_whitespace())
            .chain(self.args.set.iter().map(String::as_str))
            .collect();
        let flags: String = settings.iter().map(|s| format!(" --set '{s}'")).collect();
        self.record.borrow_mut().runs.push(format!("{path}{flags}"));
        Case::load(in_repository(&path), &settings).map_err(|e| anyhow!("{e}"))
    }

    /// Starts a case that has no file.
    pub fn start_text(&self, text: &str) -> Result<Run<'_>> {
        let settings: Vec<_> = self.args.set.iter().map(String::as_str).collect();
        self.launch(Case::from_text("generated", text, &settings).map_err(|e| anyhow!("{e}"))?)
    }

    /// Saves such a case because it failed, and has it printed.
    pub fn exhibit(&self, name: &str, why: &str, text: &str) -> Result<()> {
        let path = format!("out/validation/{name}.toml");
        (fs::create_dir_all(in_repository("out/validation")))
            .and_then(|()| fs::write(in_repository(&path), text))
            .with_context(|| format!("cannot write {path}"))?;
        let lines: String = text.lines().map(|line| format!("\n    {line}")).collect();
        let mut record = self.record.borrow_mut();
        record.exhibits.push(format!("  {path}: {why}{lines}"));
        record.runs.push(path);
        Ok(())
    }

    fn launch(&self, case: Case) -> Result<Run<'_>> {
        let mut setup = case.setup();
        setup.threads = Some(self.args.threads());
        let mut run = Run {
            record: &self.record,
            simulation: Simulation::new(setup)?,
            case,
            first_totals: [0.0; 2],
            drift: 0.0,
        };
        run.first_totals = run.inside(&run.measure()?.measurement);
        Ok(run)
    }

    pub fn find(&self, quantity: impl Into<String>, measured: f64, target: Target) -> Result<()> {
        self.note(quantity.into(), measured, target, false)
    }

    /// Notes a finding that rests on a file from `--reference`.
    pub fn find_outside(&self, quantity: &str, measured: f64, target: Target) -> Result<()> {
        self.note(quantity.into(), measured, target, true)
    }

    fn note(&self, quantity: String, measured: f64, target: Target, outside: bool) -> Result<()> {
        ensure!(measured.is_finite(), "the {quantity} is {measured}");
        self.record.borrow_mut().findings.push(Finding {
            quantity,
            measured,
            target,
            outside,
        });
        Ok(())
    }

    pub fn plot(
        &self,
        panel: &Panel,
        label: &str,
        style: Style,
        points: impl IntoIterator<Item = Point>,
    ) {
        self.record.borrow_mut().curves.push(Curve {
            panel: panel.clone(),
            label: label.into(),
            style,
            points: (points.into_iter().map(|p| p.map(|x| round(x, 5)))).collect(),
            coverage: Vec::new(),
        });
    }

    /// Draws the drops and solids of a 2D run, in cells, moved by `offset`.
    pub fn draw(&self, panel: &Panel, fields: &Fields, offset: Point) -> Result<()> {
        let moved =
            |&[x, y]: &Point| [x + offset[0], y + offset[1]].map(|x| (10.0 * x).round() / 10.0);
        let mut record = self.record.borrow_mut();
        let mut add = |style, outline: &[Point], coverage| {
            record.curves.push(Curve {
                panel: panel.clone(),
                label: String::new(),
                style,
                points: outline.iter().map(moved).collect(),
                coverage,
            });
        };
        let is_laden = (fields.surfactant.iter().flatten()).any(|&amount| amount > 0.0);
        // The sum of the markers has no outline in a film, and no coverage of one side.
        for marker in &fields.markers {
            for outline in probe::outlines(fields, &probe::spread(fields, marker))? {
                add(Style::Interface, &probe::thinned(&outline), Vec::new());
            }
        }
        let outlines = probe::outlines(fields, &fields.phase)?;
        for outline in outlines.into_iter().filter(|_| fields.markers.is_empty()) {
            let outline = probe::thinned(&outline);
            let mut last = 0.0;
            let coverage = outline.iter().filter(|_| is_laden).map(|&[x, y]| {
                last = coverage_at(fields, [x, y, 0.0]).unwrap_or(last);
                (100.0 * last).round() / 100.0
            });
            add(Style::Interface, &outline, coverage.collect());
        }
        if let Some(solid) = &fields.solid {
            let solid: Vec<_> = solid.iter().map(|&is| f64::from(u8::from(is))).collect();
            for outline in probe::outlines(fields, &solid)? {
                add(Style::Solid, &probe::corners(&outline), Vec::new());
            }
        }
        Ok(())
    }

    /// Draws all of a 2D run in a panel of its own.
    pub fn picture(&self, title: &str, fields: &Fields) -> Result<()> {
        let size = [0, 1].map(|axis| fields.cells[axis] as f64);
        self.draw(&Panel::picture(title, size), fields, [0.0; 2])
    }

    /// The rows of a table in the folder of `--reference`, if that was given.
    pub fn reference<const N: usize>(&self, file: &str) -> Result<Option<Vec<[f64; N]>>> {
        let read = |folder: &std::path::PathBuf| {
            let path = folder.join(file);
            (fs::read_to_string(&path).map_err(Into::into))
                .and_then(|text| table(&text))
                .with_context(|| format!("cannot read {}", path.display()))
        };
        self.args.reference.as_ref().map(read).transpose()
    }
}

/// The rows of numbers under a heading, with commas between them.
pub fn table<const N: usize>(text: &str) -> Result<Vec<[f64; N]>> {
    let row = |line: &str| {
        let number = |word: &str| word.trim().parse().ok().filter(|x: &f64| x.is_finite());
        let numbers: Option<Vec<f64>> = line.split(',').map(number).collect();
        (numbers.and_then(|numbers| numbers.try_into().ok()))
            .with_context(|| format!("`{line}` is not {N} numbers"))
    };
    let lines = text.lines().skip(1).filter(|line| !line.trim().is_empty());
    let rows: Vec<_> = lines.map(row).collect::<Result<_>>()?;
    ensure!(!rows.is_empty(), "it has no rows");
    Ok(rows)
}

/// A case under way.
pub struct Run<'a> {
    record: &'a RefCell<Record>,
    pub case: Case,
    pub simulation: Simulation,
    first_totals: [f64; 2],
    drift: f64,
}

/// A run at one step, in lattice units.
pub struct Look {
    pub step: u64,
    pub fields: Fields,
    pub measurement: Measurement,
}

impl Look {
    /// The only drop.
    pub fn drop(&self) -> Result<&lbm_core::measure::Droplet> {
        match &self.measurement.drops[..] {
            [drop] => Ok(drop),
            drops => Err(anyhow!("there are {} drops, not 1", drops.len())),
        }
    }
}

impl Run<'_> {
    pub fn setup(&self) -> &Setup {
        self.simulation.setup()
    }

    pub fn flow(&self) -> Result<&SolvedFlow> {
        match &self.setup().flow {
            Flow::Solved(flow) => Ok(flow),
            _ => Err(anyhow!("the flow is not solved")),
        }
    }

    pub fn parameters<const N: usize>(&self, names: [&str; N]) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, name) in values.iter_mut().zip(names) {
            *value = (self.case.parameter(name))
                .with_context(|| format!("the case has no parameter `{name}`"))?;
        }
        Ok(values)
    }

    /// In the case's units.
    pub fn time(&self) -> f64 {
        self.simulation.step() as f64 * self.case.units().time()
    }

    /// Goes on to this share of the case's length.
    pub fn reach(&mut self, share: f64) -> Result<Look> {
        self.reach_step((share * self.case.steps() as f64).round() as u64)
    }

    /// Goes on until the case ends, or is steady by its `run.steady`, as `lbm run` does.
    pub fn finish(&mut self) -> Result<Look> {
        let Some(steady) = self.case.steady() else {
            return self.reach(1.0);
        };
        let (mut watch, end) = (Steadiness::new(), self.case.steps());
        loop {
            let step = watch.next_step().max(steady.earliest).min(end);
            let look = self.reach_step(step)?;
            if watch.look(self.setup(), steady.tolerance, step, &look.measurement) || step == end {
                return Ok(look);
            }
        }
    }

    fn reach_step(&mut self, step: u64) -> Result<Look> {
        let cells = self.setup().cells.iter().product::<usize>() as f64;
        while self.simulation.step() < step {
            let steps = (step - self.simulation.step()).min(CHECK_EVERY);
            self.simulation.advance(steps);
            self.record.borrow_mut().cell_updates += cells * steps as f64;
            self.simulation.check()?;
        }
        let look = self.measure()?;
        self.note_drift(&look.measurement);
        Ok(look)
    }

    fn measure(&self) -> Result<Look> {
        let (fields, plane) = (self.simulation.fields(), ShearPlane::of(self.setup()));
        let measurement = (self.simulation).on_threads(|| Measurement::of(&fields, plane))?;
        Ok(Look {
            step: self.simulation.step(),
            fields,
            measurement,
        })
    }

    /// The drop fluid, and the surfactant on the interface and in solution.
    fn conserved(&self, drop_volume: f64, adsorbed: f64, dissolved: f64) -> [f64; 2] {
        let bulk = (self.setup().surfactant.as_ref()).and_then(|s| s.bulk.as_ref());
        let capacity = bulk.map_or(1.0, |bulk| bulk.capacity);
        [drop_volume, capacity * adsorbed + dissolved]
    }

    fn inside(&self, Measurement { totals, .. }: &Measurement) -> [f64; 2] {
        self.conserved(
            totals.drop_volume,
            totals.surfactant_mass,
            totals.dissolved_mass,
        )
    }

    fn note_drift(&mut self, now: &Measurement) {
        let passed =
            |a: Amounts| self.conserved(a.drop_volume, a.surfactant_mass, a.dissolved_mass);
        let passage = self.simulation.passage();
        let (came, went, now) = (
            passed(passage.inflow),
            passed(passage.outflow),
            self.inside(now),
        );
        for i in 0..2 {
            let given = self.first_totals[i] + came[i];
            let scale = if given > 0.0 { given } else { 1.0 };
            self.drift = self.drift.max((now[i] + went[i] - given).abs() / scale);
        }
        (self.record.borrow_mut()).note_drift(self.drift, self.conservation());
    }

    /// The largest relative error in a balance so far.
    pub fn drift(&self) -> f64 {
        self.drift
    }

    /// The target for the relative drift of a conserved total.
    pub fn conservation(&self) -> Target {
        self.negligible(1e-10, 1e-5)
    }

    /// The target for an error that rounding sets, in double and in single precision.
    pub fn negligible(&self, double: f64, single: f64) -> Target {
        let is_single = self.setup().precision == Precision::F32;
        Target::Negligible(if is_single { single } else { double })
    }

    /// The target for two results that only rounding sets apart.
    pub fn round_off(&self) -> Target {
        self.negligible(1e-11, 1e-4)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::validate::record::Verdict;

    #[test]
    fn a_table_is_whole_or_refused() {
        assert_eq!(table::<2>("a,b\r\n1, 2e0\r\n\r\n").unwrap(), [[1.0, 2.0]]);
        for text in ["a,b", "a,b\n1", "a,b\n1,x", "a,b\n1,nan", "a,b\n1,2,3"] {
            assert!(table::<2>(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_job_that_fails_or_misses_has_not_passed() {
        let passes = |job: Job| Trial::run(&Args::default(), &job).has_passed();
        let finds = |value| Job::new("", move |t| t.find("error", value, Target::Below(1.0)));
        assert!(passes(finds(0.5)));
        assert!(!passes(finds(1.5)));
        let verdict = |job: Job| Trial::run(&Args::default(), &job).verdict();
        assert_eq!(verdict(finds(0.5)), Verdict::Met);
        let reports = Job::new("", |t| t.find("count", 3.0, Target::None));
        assert_eq!(verdict(reports), Verdict::Reported);
        assert!(!passes(finds(f64::NAN)));
        assert!(!passes(Job::new("", |t| t.start("absent", "").map(drop))));
    }
}
