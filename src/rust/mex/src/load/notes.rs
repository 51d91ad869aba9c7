//! Gathers what a read converts or leaves out, so that each gets one warning.

use sdml::error::{Problem, counted};
use sdml::path::{self, Step};

const MOST_LISTED: usize = 8;

#[derive(Default)]
pub struct Notes {
    /// The index and the name of each item on the way to the current node.
    steps: Vec<(usize, Option<Vec<u8>>)>,
    converted: Tally,
    converted_values: usize,
    left_out: Tally,
}

/// Some things, and the places that had them.
#[derive(Default)]
struct Tally {
    things: Vec<String>,
    places: Vec<String>,
    more_places: usize,
}

impl Notes {
    pub fn enter(&mut self, depth: usize, index: usize, name: Option<&[u8]>) {
        self.steps.truncate(depth);
        self.steps.push((index, name.map(<[u8]>::to_vec)));
    }

    pub fn convert(&mut self, depth: usize, count: usize, replacement: String) {
        self.converted_values += count;
        self.converted.add(vec![replacement], &self.steps[..depth]);
    }

    pub fn leave_out(&mut self, depth: usize, names: Vec<String>) {
        if !names.is_empty() {
            self.left_out.add(names, &self.steps[..depth]);
        }
    }

    pub fn warnings(&self, gave_attributes: bool) -> impl Iterator<Item = Problem> {
        let values = counted(self.converted_values as u64, "NA value");
        let hint = if gave_attributes { "" } else { " (the third output has R's attributes)" };
        let converted =
            self.converted.text(" or ").map(|text| format!("converted {values} to {text}"));
        let left_out = self
            .left_out
            .text(", ")
            .map(|text| format!("left out what has no counterpart here: {text}{hint}"));
        converted.into_iter().chain(left_out).map(|message| Problem::new(message, None))
    }
}

impl Tally {
    fn add(&mut self, things: Vec<String>, steps: &[(usize, Option<Vec<u8>>)]) {
        for thing in things {
            if !self.things.contains(&thing) && self.things.len() < 4 * MOST_LISTED {
                self.things.push(thing);
            }
        }
        if self.places.len() == MOST_LISTED {
            self.more_places += 1;
        } else if !steps.is_empty() {
            self.places.push(path::render(
                steps
                    .iter()
                    .map(|(index, name)| Step::Item { index: *index, name: name.as_deref() }),
            ));
        }
    }

    fn text(&self, joint: &str) -> Option<String> {
        let places = match (self.places.join(", "), self.more_places) {
            (none, _) if none.is_empty() => none,
            (places, 0) => format!("; see {places}"),
            (places, more) => format!("; see {places} and {more} more"),
        };
        (!self.things.is_empty()).then(|| self.things.join(joint) + &places)
    }
}
