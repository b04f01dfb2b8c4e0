//! The constants that the kernels need, derived once from a setup.

use crate::kernels::TableShapes;
use crate::method::relaxation_rate;
use crate::{
    Flow, Isotherm, MAX_COVERAGE, Precision, Scheme, Setup, SolvedFlow, Surfactant, Vector,
};

/// A cell with less `phi` than this keeps its phase and surfactant to itself. The rule is local and
/// conserves both, so whole regions of such cells can be skipped without changing a thing.
const PURE: f64 = 1e-11;
/// The threshold without skipping, which only keeps the tails clear of slow subnormal numbers.
pub(crate) const NEGLIGIBLE: f64 = 1e-30;
/// The threshold in single precision, with or without skipping. Rounding holds smaller amounts still
/// anyway, so a lower one would leave a moving drop's wake unskipped for ever.
const PURE_IN_SINGLE: f64 = 1e-6;
/// The diffusivity that holds surfactant on the interface, in the default scheme.
const NORMAL_DIFFUSIVITY: f64 = 1.0 / 6.0;
/// Intervals in the table of a user's isotherm.
pub(crate) const ISOTHERM_INTERVALS: usize = 4096;

/// How the velocity is found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Model {
    Prescribed,
    /// Two fluids alike, or one.
    Equal,
    /// The velocity form, with viscosity by direction.
    Unequal,
    /// The paper's pressure form, with kinematic viscosity linear in `phi`.
    Paper,
}

/// Densities, viscosities and forces are divided by the density where `phi = 0`. Pairs are the
/// values at `phi = 0` and `phi = 1`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FlowConstants {
    pub density_scale: f64,
    pub density_step: f64,
    /// `4 / W`
    pub steepness: f64,
    pub viscosity: [f64; 2],
    /// The relaxation rate at `phi = 0`.
    pub rate: f64,
    pub tension: f64,
    /// The body force at `phi = 0`, and its change to `phi = 1`.
    pub force: Vector,
    pub buoyancy: Vector,
    /// The gradient of the pressure that balances the part of the body force left out above. It is
    /// added to the results, since the light fluid is too soft to carry it.
    pub hydrostatic: Vector,
    /// Between unequal viscosities, shear puts a kink in the velocity, and the diffuse layer moves
    /// faster than the sharp interface. The surfactant drifts back by this times the shear stress.
    pub drift: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SurfactantConstants {
    /// The confining flux over `c (1 - 2 phi)`.
    pub confinement: f64,
    pub normal_rate: f64,
    /// The reciprocal of the tangential rate, and its rise per unit of elasticity.
    pub relaxation_time: f64,
    pub time_per_elasticity: f64,
    /// Whether coverage changes the tension at all.
    pub elastic: bool,
    /// The change in tension is `logarithm ln(1 - G) + linear G + quadratic G^2`, or else tabulated.
    pub logarithm: f64,
    pub linear: f64,
    pub quadratic: f64,
    /// The greatest fall in tension, as a negative change.
    pub floor: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BulkConstants {
    pub rate: f64,
    /// The confining flux along `n`, over `b` times the drop fluid's share.
    pub confinement: f64,
    pub adsorption: f64,
    pub desorption: f64,
    /// The dissolved amount that a unit of `c` is worth.
    pub capacity: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Physics {
    pub model: Model,
    pub has_interface: bool,
    /// Whether `phi` is the drop fluid's share. It is always the heavier fluid's.
    pub phi_is_drop: bool,
    pub width: f64,
    pub pure_below: f64,
    pub skips: bool,
    pub phase_rate: f64,
    /// The sharpening flux over `phi (1 - phi)`.
    pub sharpening: f64,
    /// How many steps along the flow a prescribed velocity is taken.
    pub velocity_lead: f64,
    pub flow: FlowConstants,
    pub surfactant: Option<SurfactantConstants>,
    pub bulk: Option<BulkConstants>,
}

impl Physics {
    pub fn new(setup: &Setup, shapes: &TableShapes) -> Self {
        let has_interface = setup.interface.is_some();
        let width = setup
            .interface
            .as_ref()
            .map_or(4.0, |interface| interface.width);
        let mobility = setup.mobility().unwrap_or_default();
        let (model, phi_is_drop, mut flow) = match &setup.flow {
            Flow::Prescribed(_) => (Model::Prescribed, true, FlowConstants::default()),
            Flow::Solved(solved) => {
                let model = match setup.scheme {
                    _ if !has_interface || solved.drop == solved.ambient => Model::Equal,
                    Scheme::Default => Model::Unequal,
                    Scheme::Paper => Model::Paper,
                };
                let phi_is_drop =
                    model == Model::Equal || solved.drop.density >= solved.ambient.density;
                (
                    model,
                    phi_is_drop,
                    FlowConstants::new(setup, solved, phi_is_drop, shapes.flow.cs2),
                )
            }
        };
        let surfactant = setup.surfactant.as_ref().map(|surfactant| {
            let constants = SurfactantConstants::new(
                surfactant,
                setup.scheme,
                &flow,
                width,
                shapes.surfactant.cs2,
            );
            let [light, heavy] = flow.viscosity;
            flow.drift = (model == Model::Unequal && light != heavy)
                .then(|| width / 4.0 * (1.0 / light - 1.0 / heavy));
            flow.tension *= surfactant.relative_tension(0.0);
            constants
        });
        let bulk = setup
            .surfactant
            .as_ref()
            .and_then(|s| s.bulk.as_ref())
            .map(|bulk| BulkConstants {
                rate: relaxation_rate(bulk.diffusivity, shapes.phase.cs2),
                confinement: bulk.diffusivity * 4.0 / width * if phi_is_drop { -1.0 } else { 1.0 },
                adsorption: bulk.adsorption,
                desorption: bulk.desorption,
                capacity: bulk.capacity / width,
            });
        // Dissolved surfactant moves in the pure fluid too.
        let skips = setup.skip_pure_fluid && bulk.is_none();
        Self {
            model,
            has_interface,
            phi_is_drop,
            width,
            pure_below: match setup.precision {
                Precision::F32 => PURE_IN_SINGLE,
                Precision::F64 if skips => PURE,
                Precision::F64 => NEGLIGIBLE,
            },
            skips,
            phase_rate: relaxation_rate(mobility, shapes.phase.cs2),
            sharpening: 4.0 * mobility / width,
            velocity_lead: mobility / shapes.phase.cs2,
            flow,
            surfactant,
            bulk,
        }
    }

    /// Whether the forces need this step's pressure in the neighbouring cells.
    pub fn needs_pressure_gradient(&self) -> bool {
        self.model == Model::Unequal && self.flow.density_step != 0.0
    }

    /// The density over that at `phi = 0`.
    pub fn density(&self, phi: f64) -> f64 {
        1.0 + self.flow.density_step * phi.clamp(0.0, 1.0)
    }

    /// The pressure that a stored `p` of 1 stands for. The velocity form stores pressure over density.
    pub fn pressure_unit(&self, phi: f64) -> f64 {
        if self.model == Model::Paper {
            1.0
        } else {
            self.density(phi)
        }
    }

    /// The part of a user's pressure that the populations carry.
    pub fn carried_pressure(&self, pressure: f64, at: Vector) -> f64 {
        pressure / self.flow.density_scale - self.hydrostatic_pressure(at)
    }

    pub fn hydrostatic_pressure(&self, at: Vector) -> f64 {
        (0..3)
            .map(|axis| self.flow.hydrostatic[axis] * at[axis])
            .sum()
    }

    /// Turns `phi` into the drop fluid's share, and back.
    pub fn drop_share(&self, phi: f64) -> f64 {
        if self.phi_is_drop { phi } else { 1.0 - phi }
    }
}

impl FlowConstants {
    fn new(setup: &Setup, flow: &SolvedFlow, phi_is_drop: bool, cs2: f64) -> Self {
        let drop = if setup.interface.is_some() {
            flow.drop
        } else {
            flow.ambient
        };
        let [light, heavy] = if phi_is_drop {
            [flow.ambient, drop]
        } else {
            [drop, flow.ambient]
        };
        let scale = light.density;
        let density_step = heavy.density / scale - 1.0;
        let uniform: Vector = std::array::from_fn(|a| {
            (flow.force[a] + flow.gravity[a] * (scale - flow.ambient.density)) / scale
        });
        let closed = setup.periodic().map(|periodic| !periodic);
        Self {
            density_scale: scale,
            density_step,
            steepness: setup
                .interface
                .as_ref()
                .map_or(0.0, |interface| 4.0 / interface.width),
            viscosity: [light.viscosity / scale, heavy.viscosity / scale],
            rate: relaxation_rate(light.viscosity / scale, cs2),
            tension: flow.tension / scale,
            force: std::array::from_fn(|a| if closed[a] { 0.0 } else { uniform[a] }),
            buoyancy: flow.gravity.map(|g| g * density_step),
            drift: None,
            hydrostatic: std::array::from_fn(|a| if closed[a] { uniform[a] } else { 0.0 }),
        }
    }
}

impl SurfactantConstants {
    fn new(
        surfactant: &Surfactant,
        scheme: Scheme,
        flow: &FlowConstants,
        width: f64,
        cs2: f64,
    ) -> Self {
        let (logarithm, linear, quadratic) = match surfactant.isotherm {
            Isotherm::Langmuir { elasticity } => (elasticity, 0.0, 0.0),
            Isotherm::Linear { elasticity } => (0.0, -elasticity, 0.0),
            Isotherm::Frumkin {
                elasticity,
                interaction,
            } => (elasticity, 0.0, elasticity * interaction / 2.0),
            Isotherm::Custom(_) => (0.0, 0.0, 0.0),
        };
        let custom = matches!(surfactant.isotherm, Isotherm::Custom(_));
        let elastic = flow.tension > 0.0 && (custom || logarithm != 0.0 || linear != 0.0);
        let mean_viscosity = (flow.viscosity[0] + flow.viscosity[1]) / 2.0;
        let (normal_diffusivity, slip) = match scheme {
            Scheme::Paper => (surfactant.diffusivity, 0.0),
            // The diffuse layer slips under a Marangoni stress; a diffusivity W E / (4 mu) cancels that.
            Scheme::Default => (
                NORMAL_DIFFUSIVITY,
                if elastic {
                    width / (4.0 * mean_viscosity)
                } else {
                    0.0
                },
            ),
        };
        Self {
            confinement: 4.0 * normal_diffusivity / width,
            normal_rate: relaxation_rate(normal_diffusivity, cs2),
            relaxation_time: 1.0 / relaxation_rate(surfactant.diffusivity, cs2),
            time_per_elasticity: slip / cs2,
            elastic,
            logarithm: flow.tension * logarithm,
            linear: flow.tension * linear,
            quadratic: flow.tension * quadratic,
            floor: flow.tension * (surfactant.tension_floor - surfactant.relative_tension(0.0)),
        }
    }
}

/// A user's isotherm as lines through equally spaced coverages: the intercepts of the change in
/// tension, then its slopes. Empty for the built-in isotherms.
pub(crate) fn isotherm_table(setup: &Setup, physics: &Physics) -> [Vec<f64>; 2] {
    let (
        Flow::Solved(flow),
        Some(
            surfactant @ Surfactant {
                isotherm: Isotherm::Custom(_),
                ..
            },
        ),
    ) = (&setup.flow, &setup.surfactant)
    else {
        return Default::default();
    };
    let spacing = MAX_COVERAGE / ISOTHERM_INTERVALS as f64;
    let scale = flow.tension / physics.flow.density_scale;
    let clean = surfactant.relative_tension(0.0);
    let change =
        |knot: usize| scale * (surfactant.isotherm.relative_tension(knot as f64 * spacing) - clean);
    let slopes: Vec<_> = (0..ISOTHERM_INTERVALS)
        .map(|i| (change(i + 1) - change(i)) / spacing)
        .collect();
    [
        slopes
            .iter()
            .enumerate()
            .map(|(i, slope)| change(i) - slope * i as f64 * spacing)
            .collect(),
        slopes,
    ]
}
