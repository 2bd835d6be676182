//! The words that explain a model's figures to people.

use super::Label;
use crate::audit::{Measure, ScheduledPort};
use crate::domain::Model;

/// What people call a model's pipes. Files and their columns say `pipe` in every model.
pub fn pipe_noun(model: Model) -> &'static str {
    if model.has_layers() { "pipe" } else { "lightpath" }
}

/// The same, to begin a title with.
pub fn pipes_title(model: Model) -> &'static str {
    if model.has_layers() { "Pipes" } else { "Lightpaths" }
}

/// What a total is called where it has a line to itself.
pub fn total_heading(measure: &Measure, model: Model) -> String {
    match measure {
        Measure::PortsOfKind(port) => {
            let meaning = match port {
                ScheduledPort::O1 => "face the links",
                ScheduledPort::O3 => "end lightpaths",
                ScheduledPort::E1 => "add requests",
                ScheduledPort::R1 => "drop requests",
                ScheduledPort::E3 => "send lightpaths",
                ScheduledPort::R3 => "receive lightpaths",
            };
            format!("{} {meaning}", port.name())
        }
        Measure::PipesToLight => format!("{} to light", pipes_title(model)),
        Measure::PipesToRetire => format!("{} to retire", pipes_title(model)),
        _ => Label::of(measure).heading,
    }
}

/// The key to the kinds of port, in the models whose names for them do not speak for themselves.
pub fn port_kinds(model: Model) -> Option<&'static str> {
    match model {
        Model::Ports | Model::Wavelengths | Model::Equipment => None,
        Model::Layers => Some(
            "In each layer, line ports face the layer above, or the links, and mux ports are the ends of the layer's \
             own pipes.",
        ),
        Model::Scheduled => Some(
            "Peak counts. Optical: o1 face the links, o3 end lightpaths. Electrical: e1 add and r1 drop requests, e3 \
             send and r3 receive lightpaths.",
        ),
    }
}
