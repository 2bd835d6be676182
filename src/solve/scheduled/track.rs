//! One wavelength's worth of room on a route. It is lit while it has riders, and each such stretch is a lightpath.

use smallvec::SmallVec;

use super::axis::Span;
use super::routes::RouteIx;

pub type TrackIx = u32;

/// The load that holds from the step before until `end`.
#[derive(Debug, Clone, Copy)]
struct Step {
    end: u32,
    load: u64,
}

#[derive(Debug, Clone)]
pub struct Track {
    pub route: RouteIx,
    /// Neighbours differ in load, and the last never ends.
    steps: SmallVec<[Step; 10]>,
}

impl Track {
    pub fn new(route: RouteIx) -> Self {
        Self { route, steps: SmallVec::from_slice(&[Step { end: u32::MAX, load: 0 }]) }
    }

    /// Cuts a span where the load changes.
    pub fn loads(&self, span: Span) -> impl Iterator<Item = (Span, u64)> + Clone {
        let mut start = span.start;
        self.steps.iter().skip_while(move |step| step.end <= span.start).map_while(move |step| {
            let part = Span { start, end: step.end.min(span.end) };
            start = part.end;
            (!part.is_empty()).then_some((part, step.load))
        })
    }

    /// The parts of a span in which the load is exactly this.
    pub fn loaded_with(&self, load: u64, span: Span) -> impl Iterator<Item = Span> {
        self.loads(span).filter(move |&(_, found)| found == load).map(|(part, _)| part)
    }

    pub fn add(&mut self, span: Span, rate: i64) {
        let (first, last) = (self.cut(span.start), self.cut(span.end));
        self.steps[first..last].iter_mut().for_each(|step| step.load = step.load.wrapping_add_signed(rate));
        for seam in [last, first] {
            if seam > 0 && self.steps[seam - 1].load == self.steps[seam].load {
                self.steps.remove(seam - 1);
            }
        }
    }

    /// Makes a step begin at a slot, and gives its place.
    fn cut(&mut self, slot: u32) -> usize {
        let place = self.steps.iter().take_while(|step| step.end <= slot).count();
        if place.checked_sub(1).map_or(0, |before| self.steps[before].end) == slot {
            return place;
        }
        self.steps.insert(place, Step { end: slot, ..self.steps[place] });
        place + 1
    }
}
