//! The pressure that a connected region of one fluid holds outside the lattice.
//!
//! Between unequal densities, each drop holds the mean jump over its surface, so the lattice carries
//! only what moves the fluids. The light fluid is softer by the density ratio, and even that would crush
//! it. So each region of it also pushes back against the depth `x` by which its surface has been pressed
//! in, like a damped spring that slowly takes up its own strain:
//!
//! `P_b = Z (dx/dt + x / T + integral of x / (T T_slow))`

use super::Mixture;
use super::depth::step;
use super::phase::mixing;
use crate::number::Number;

/// `Z` over the heavy fluid's acoustic impedance. The pressure lags by an interval, so at 1 it would
/// overshoot.
const DAMPING: f64 = 0.2;
/// `T`, in intervals and at least in steps. It must exceed the lag.
const SPRING_TIME: [f64; 2] = [2.5, 20.0];
/// `T_slow` in steps, at least and in lengths of the box. It must exceed the time in which `Z` stops
/// a column of liquid.
const SLOW_TIME: [f64; 2] = [5000.0, 25.0];
/// The steps over which `dx/dt` is averaged, and in which an open face imposes its pressure.
const SMOOTHING_TIME: f64 = 8.0;
const VENTING_TIME: f64 = 100.0;
/// The range of a fluid's share over which its core sets in.
const CORE_RAMP: f64 = 0.3;
/// The most that purifying adds to `phi` in an interval, over `phi (1 - phi)`.
const MOST_RETURNED: f64 = 0.05;
/// The ratio of densities from which drops hold their whole jump, and are wholly purified.
const WHOLLY_TENDED: f64 = 1.25;

#[derive(Clone, Copy)]
pub(crate) struct Bubbles {
    /// Whether the light fluid is the drops'.
    pub are_drops: bool,
    /// The share of the mean jump that a drop holds, of the balanced pressure that a run starts with,
    /// and of the purifying. Equal densities need none of those, so it fades as they meet.
    pub care: f64,
    /// `Z`; 0 if they have no pressure of their own.
    impedance: f64,
    slow_time: f64,
    width: f64,
    cs2: f64,
}

/// What a region of light fluid keeps from one interval to the next.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Cushion {
    /// `P_b`, less its part that damps.
    pub elastic: f64,
    pub damping: f64,
    /// The mean of `p` in it.
    pub compression: f64,
}

impl Cushion {
    pub fn pressure(&self) -> f64 {
        self.elastic + self.damping
    }

    /// A region at an open face takes that one's pressure.
    pub fn vent(&mut self, pressure: f64, steps: f64) {
        let now = self.pressure();
        self.elastic = now + (pressure - now) * (steps / VENTING_TIME).min(1.0);
        self.damping = 0.0;
    }
}

impl Bubbles {
    pub fn new(mixture: &Mixture, width: f64, longest_side: usize, pushes: bool) -> Self {
        let (contrast, are_drops) = (mixture.contrast(), mixture.density_step < 0.0);
        Self {
            are_drops,
            care: step(2.0 * (contrast - 1.0) / (WHOLLY_TENDED - 1.0) - 1.0),
            impedance: f64::from(pushes) * DAMPING * (contrast - 1.0) * mixture.cs2.sqrt(),
            slow_time: SLOW_TIME[0].max(SLOW_TIME[1] * longest_side as f64),
            width,
            cs2: mixture.cs2,
        }
    }

    pub fn have_pressure(&self) -> bool {
        self.impedance > 0.0
    }

    #[inline(always)]
    pub fn light_share<V: Number>(&self, phi: V) -> V {
        if self.are_drops { phi } else { V::one() - phi }
    }

    /// A cell's weight in the core of its region, and its part of the region's surface.
    #[inline(always)]
    pub fn weights<V: Number>(&self, phi: V) -> [V; 2] {
        let area = mixing(phi).max(V::zero()).times(4.0 / self.width);
        [core(self.light_share(phi)), area]
    }

    /// Follows a region's mean `p` through an interval. `depth` is its core's volume over its area.
    pub fn press(
        &self,
        cushion: &mut Cushion,
        compression: f64,
        depth: f64,
        [steps, every]: [f64; 2],
    ) {
        let travel = self.impedance * depth / self.cs2;
        let [strain, change] = [compression, compression - cushion.compression].map(|p| travel * p);
        let spring_time = (SPRING_TIME[0] * every).max(SPRING_TIME[1]);
        cushion.elastic += (change + strain * steps / self.slow_time) / spring_time;
        cushion.damping += (change / steps - cushion.damping) * (steps / SMOOTHING_TIME).min(1.0);
        cushion.compression = compression;
    }
}

/// 0 up to the interface's middle, and 1 well inside.
#[inline(always)]
fn core<V: Number>(share: V) -> V {
    (share - V::splat(0.5))
        .times(1.0 / CORE_RAMP)
        .clamp(0.0, 1.0)
}

/// What compression has added to `phi` in a drop, given the ambient fluid's share as it has moved
/// on its own; and the cell's weight in taking that back, at the interface.
#[inline(always)]
pub(crate) fn impurity<V: Number>(phi: V, ambient: V) -> [V; 2] {
    // Each fluid's share is trusted on its far side, alike, so that it does not matter which is the drop.
    let distrust = core(phi + V::splat(CORE_RAMP / 2.0));
    let excess = distrust * (phi + ambient - V::one());
    [excess, mixing(phi - excess).max(V::zero())]
}

/// The share of a region's excess that it can take back in one interval.
pub(crate) fn returned_share(excess: f64, weight: f64) -> f64 {
    match excess.abs() > MOST_RETURNED * weight {
        true => MOST_RETURNED * weight / excess.abs(),
        false => 1.0,
    }
}
