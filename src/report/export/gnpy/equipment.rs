//! GNPy's equipment file, with the line system that our figures assume.

use serde_json::{Value, json};

use super::escaped;
use crate::audit::Audited;
use crate::domain::noise::{ADD_DROP_OSNR_DB, LEAST_SPAN_LOSS_DB, LOADED_SLOTS, ROADM_OUTPUT_DBM, TRANSMITTER_OSNR_DB};
use crate::domain::{Frequency, Mode, SLOTS_PER_WAVELENGTH, TransponderType, gigahertz};

pub const AMPLIFIER: &str = "line amplifier";
pub const FIBRE: &str = "SSMF";
/// GNPy judges the worst channel of a band, and finds it up to this much worse than our one figure.
const ALLOWANCE_DB: f64 = 0.1;

/// The centres of the first and the last channel of the full load that GNPy judges each request under.
const LOAD_HZ: [f64; 2] = [191.35e12, 196.15e12];
/// An amplifier's band reaches so far beyond the slots, as GNPy keeps a guard band within it.
const GUARD_HZ: f64 = 75e9;
/// The most that GNPy takes as a gain, a power or a loss, and as the system's margin.
const HIGHEST_DB: f64 = 60.0;
const HIGHEST_MARGIN_DB: f64 = 10.0;
const ROLL_OFF: f64 = 0.15;

fn hundredths(db: f64) -> f64 {
    (db * 100.0).round() / 100.0
}

/// `more_db` is added to its OSNR.
fn mode(mode: &Mode, more_db: f64) -> Option<Value> {
    Some(json!({
        "format": escaped(&mode.name),
        "baud_rate": (mode.gbaud?.as_f64() * 1e9).round(),
        "OSNR": hundredths(mode.osnr_db?.as_f64() + more_db).max(0.0),
        "bit_rate": mode.rate.bps() as f64,
        "roll_off": ROLL_OFF,
        "tx_osnr": TRANSMITTER_OSNR_DB,
        "min_spacing": gigahertz(mode.slots) * 1e9,
        // It gives every mode the same power in each 50 GHz.
        "equalization_offset_db": (1e5 * (f64::from(mode.slots) / f64::from(SLOTS_PER_WAVELENGTH)).log10()).round() / 1e4,
        "cost": 1,
    }))
}

fn transceiver(kind: &TransponderType, more_db: f64) -> Option<Value> {
    let modes: Vec<Value> = kind.modes.iter().filter_map(|it| mode(it, more_db)).collect();
    let frequency = json!({ "min": LOAD_HZ[0], "max": LOAD_HZ[1] });
    (!modes.is_empty()).then(|| json!({ "type_variety": escaped(&kind.name), "frequency": frequency, "mode": modes }))
}

pub fn json(plan: &Audited) -> Value {
    let rules = plan.problem().rules();
    let top_slot = plan.spectrum().map(|(_, slots, _)| slots.end).fold(LOADED_SLOTS, u32::max);
    let [lowest, highest] = [0, top_slot].map(|slot| Frequency::of_slot(slot).0 as f64 * 1e6);
    let (f_min, f_max) = (lowest - GUARD_HZ, highest + GUARD_HZ);
    // What GNPy does not take as the system's margin goes into each mode's OSNR.
    let margin_db = rules.line.margin_db.as_f64() - ALLOWANCE_DB;
    let system_db = margin_db.clamp(0.0, HIGHEST_MARGIN_DB);
    json!({
        // It gives whatever gain and power a span needs.
        "Edfa": [{
            "type_variety": AMPLIFIER, "type_def": "fixed_gain", "nf0": rules.line.noise_figure_db,
            "gain_min": 0, "gain_flatmax": HIGHEST_DB, "p_max": HIGHEST_DB, "f_min": f_min, "f_max": f_max, "allowed_for_design": true,
        }],
        "Fiber": [{ "type_variety": FIBRE, "dispersion": 1.67e-5, "effective_area": 83e-12, "pmd_coef": 1.265e-15 }],
        "Span": [{
            "power_mode": true, "delta_power_range_db": [0, 0, 0.5], "max_length": 1000, "length_units": "km",
            "max_loss": HIGHEST_DB, "padding": LEAST_SPAN_LOSS_DB, "EOL": 0, "con_in": 0, "con_out": 0,
            "max_fiber_lineic_loss_for_raman": 0.25, "target_extended_gain": 2.5,
        }],
        "Roadm": [{
            "target_pch_out_db": ROADM_OUTPUT_DBM, "add_drop_osnr": ADD_DROP_OSNR_DB, "pmd": 0, "pdl": 0,
            "restrictions": { "preamp_variety_list": [], "booster_variety_list": [] },
        }],
        "SI": [{
            "f_min": f_min, "f_max": f_max, "baud_rate": 32e9, "spacing": 50e9, "roll_off": ROLL_OFF,
            "power_dbm": rules.line.power_dbm, "power_range_db": [0, 0, 1], "tx_power_dbm": 0,
            "tx_osnr": TRANSMITTER_OSNR_DB,
            "sys_margins": hundredths(system_db),
        }],
        "Transceiver": rules.transponders.0.iter().filter_map(|kind| transceiver(kind, margin_db - system_db)).collect::<Vec<_>>(),
    })
}
