//! Signal quality: the noise of amplifiers, and non-linear interference in a band full of like channels.
//!
//! The interference is the closed form of the incoherent Gaussian-noise model, for equal and equally spaced channels:
//! P. Poggiolini, "The GN Model of Non-Linear Propagation in Uncompensated Coherent Optical Systems", 2012.
//!
//! A *noise* here is a ratio of noise to signal power, with the noise taken in 0.1 nm. That of a segment is the sum of
//! those of its links.

use std::f64::consts::{LN_10, PI};

use super::{Line, Link, LinkIx, Mode, ModeIx, Network, Rules, SLOTS_PER_WAVELENGTH};

/// 0.1 nm, in which an OSNR is quoted.
const OSNR_BANDWIDTH_HZ: f64 = 12.5e9;
const SLOT_HZ: f64 = 12.5e9;
/// The C band, which is taken to be full.
pub const LOADED_SLOTS: u32 = 384;
/// Planck's constant times the frequency at the middle of the band.
const PHOTON_JOULES: f64 = 6.626_070_15e-34 * 193.7e12;
/// The non-linear coefficient γ of standard single-mode fibre, per watt and metre.
const NONLINEARITY: f64 = 1.27e-3;
/// Its dispersion |β₂|, in s²/m.
const DISPERSION: f64 = 21.3e-27;

/// A span that loses less is padded up to this, ahead of its fibre.
pub const LEAST_SPAN_LOSS_DB: f64 = 10.0;
/// What leaves a ROADM for its booster, in each 50 GHz.
pub const ROADM_OUTPUT_DBM: f64 = -20.0;
/// The OSNR of adding and dropping a channel, both together.
pub const ADD_DROP_OSNR_DB: f64 = 38.0;
pub const TRANSMITTER_OSNR_DB: f64 = 40.0;

/// How many channels so many slots wide the band holds.
pub fn channels_at_full_load(slots: u32) -> u32 {
    LOADED_SLOTS / slots
}

fn ratio(db: f64) -> f64 {
    10f64.powf(db / 10.0)
}

/// A mode's signal, as one of a comb that fills the band.
#[derive(Debug, Clone, Copy)]
struct Channel {
    baud: f64,
    slots: u32,
}

/// A stretch of fibre between two amplifiers.
struct Span {
    metres: f64,
    /// The attenuation of power, 2α in the paper.
    nepers_per_metre: f64,
}

impl Span {
    fn transmission(&self) -> f64 {
        (-self.nepers_per_metre * self.metres).exp()
    }

    /// The power spectral density of the interference at the middle of the band, from that of the signal.
    fn interference_density(&self, channel: Channel, signal_density: f64) -> f64 {
        let asymptotic_length = self.nepers_per_metre.recip();
        let effective_length = (1.0 - self.transmission()) * asymptotic_length;
        let (channels, spacing) = (f64::from(channels_at_full_load(channel.slots)), f64::from(channel.slots) * SLOT_HZ);
        let bandwidth_squared = channel.baud.powi(2) * channels.powf(2.0 * channel.baud / spacing);
        let walk_off = DISPERSION * asymptotic_length;
        let strength = 8.0 / 27.0 * NONLINEARITY.powi(2) * signal_density.powi(3) * effective_length.powi(2);
        strength * (PI.powi(2) / 2.0 * walk_off * bandwidth_squared).asinh() / (PI * walk_off)
    }
}

impl Channel {
    /// Its power, where each 50 GHz has so many dBm.
    fn watts(self, dbm: f64) -> f64 {
        ratio(dbm) / 1e3 * f64::from(self.slots) / f64::from(SLOTS_PER_WAVELENGTH)
    }

    /// The noise of a link's booster, its spans, and the amplifier that makes up for each span.
    fn noise_on(self, link: &Link, line: Line) -> f64 {
        let amplifier =
            |watts_in: f64| ratio(line.noise_figure_db.as_f64()) * PHOTON_JOULES * OSNR_BANDWIDTH_HZ / watts_in;
        let spans = line.spans(link.length()) as f64;
        let span = Span {
            metres: link.length().as_km() * 1e3 / spans,
            nepers_per_metre: line.loss_db_km.as_f64() * LN_10 / 10.0 / 1e3,
        };
        let padding = (ratio(-LEAST_SPAN_LOSS_DB) / span.transmission()).min(1.0);
        let launched = self.watts(line.power_dbm.as_f64()) * padding;
        let interference = span.interference_density(self, launched / self.baud) * OSNR_BANDWIDTH_HZ / launched;
        amplifier(self.watts(ROADM_OUTPUT_DBM)) + spans * (interference + amplifier(launched * span.transmission()))
    }

    /// How many times the 0.1 nm its own bandwidth is.
    fn width(self) -> f64 {
        self.baud / OSNR_BANDWIDTH_HZ
    }
}

/// The noise of a segment's two ends.
fn terminal_noise() -> f64 {
    ratio(-ADD_DROP_OSNR_DB) + ratio(-TRANSMITTER_OSNR_DB)
}

/// A mode that gives its OSNR, on one network.
#[derive(Debug)]
pub struct Signal {
    channel: Channel,
    osnr_db: f64,
    margin_db: f64,
    by_link: Vec<f64>,
}

impl Signal {
    pub fn new(mode: &Mode, network: &Network, line: Line) -> Option<Self> {
        let (channel, osnr_db) =
            (Channel { baud: mode.gbaud?.as_f64() * 1e9, slots: mode.slots }, mode.osnr_db?.as_f64());
        let by_link = network.links().iter().map(|link| channel.noise_on(link, line.on(link))).collect();
        Some(Self { channel, osnr_db, margin_db: line.margin_db.as_f64(), by_link })
    }

    pub fn noise(&self, link: LinkIx) -> f64 {
        self.by_link[link.index()]
    }

    /// The most noise that keeps the mode's OSNR and the rules' margin. It is below 0 if the ends alone have more.
    pub fn limit(&self) -> f64 {
        self.limit_short_by(0.0)
    }

    /// The same, for a segment that may miss by so many dB.
    pub fn limit_short_by(&self, db: f64) -> f64 {
        let allowed = ratio(db - self.osnr_db - self.margin_db) - terminal_noise();
        (allowed * self.channel.width()).ln_1p() / self.channel.width()
    }

    /// The generalised signal-to-noise ratio of a segment with so much noise, in 0.1 nm.
    pub fn gsnr_db(&self, noise: f64) -> f64 {
        /// Keeps the figure of a hopeless segment finite.
        const MOST_DROOP: f64 = 200.0;
        // Amplifiers hold the sum of signal and noise constant, so noise compounds and takes from the signal.
        let compounded = (noise * self.channel.width()).min(MOST_DROOP).exp_m1() / self.channel.width();
        -10.0 * (compounded + terminal_noise()).log10()
    }

    /// How far such a segment is above the mode's OSNR. The rules' `margin_db` is the least that it may be.
    pub fn margin_db(&self, noise: f64) -> f64 {
        self.gsnr_db(noise) - self.osnr_db
    }
}

/// The signals of an equipment list's modes.
#[derive(Debug)]
pub(super) struct Signals(Vec<Option<Signal>>);

impl Signals {
    pub fn new(network: &Network, rules: &Rules) -> Self {
        Self(rules.transponders.modes().map(|(.., mode)| Signal::new(mode, network, rules.line)).collect())
    }

    pub fn get(&self, mode: ModeIx) -> Option<&Signal> {
        self.0.get(mode.index())?.as_ref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{network, rules_of};

    /// Links of 80, 30, 1,000, 650 and 4,000 km. The fourth has spans of up to 100 km, which lose 0.25 dB a km.
    fn signal(mode: &str, line: &str) -> Signal {
        let plain = network("A-B:80 C-D:30 E-F:1000 F-G:650 H-I:4000");
        let mut links = plain.named_links();
        (links[3].loss_db_km, links[3].span_km) = ("0.25".parse().ok(), "100".parse().ok());
        let network = Network::from_parts(plain.nodes().to_vec(), links).unwrap();
        let rules = rules_of(&format!("transponders=T:1/m:100:{mode} {line}")).unwrap();
        Signal::new(&rules.transponders[ModeIx::new(0)], &network, rules.line).unwrap()
    }

    /// The figures are those of GNPy 3.0.1 for its worst channel, on what `export --format gnpy` writes.
    #[test]
    fn the_gsnr_is_within_a_tenth_of_a_decibel_of_gnpys() {
        let routes: [&[usize]; 4] = [&[0], &[1], &[2, 3], &[4]];
        for (mode, line, gnpy) in [
            ("4::5:31.6", "", [28.27, 30.32, 16.81, 14.48]),
            ("3::5:32", "", [27.85, 29.47, 16.43, 14.73]),
            ("7::5:63.1", "", [30.40, 31.96, 19.56, 17.48]),
            ("13::5:131.3", "", [32.29, 33.37, 22.45, 20.64]),
            ("7::5:63.1", "power_dbm=-3", [30.48, 31.82, 18.36, 17.85]),
        ] {
            let signal = signal(mode, line);
            for (route, theirs) in routes.iter().zip(gnpy) {
                let ours = signal.gsnr_db(route.iter().map(|&link| signal.noise(LinkIx::new(link))).sum());
                assert!((ours - theirs).abs() < 0.1, "{mode} {line} {route:?}: {ours}");
            }
        }
    }

    #[test]
    fn the_limit_is_the_noise_that_leaves_just_the_margin() {
        let reachable = signal("7::21:63.1", "margin_db=3");
        assert!((reachable.margin_db(reachable.limit()) - 3.0).abs() < 1e-9);
        assert!(signal("7::35:63.1", "").limit() < 0.0);
    }

    #[test]
    fn a_hopeless_link_has_a_finite_figure() {
        let signal = signal("64::5:800", "span_km=500 loss_db_km=2 power_dbm=-20 noise_figure_db=30");
        assert!(signal.margin_db(signal.noise(LinkIx::new(4))).is_finite());
    }
}
