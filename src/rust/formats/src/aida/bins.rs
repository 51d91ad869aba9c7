//! The bins of a histogram or profile, to and from the fields of its R object.

use std::collections::BTreeMap;

use sdml::model::{NA_REAL, Shape, is_na};
use sdml::tree::Node;
use sdml::{Error, Result};

use super::quota::BinQuota;
use crate::value::{self, Fields};
use crate::view::View;

pub const AXES: [&str; 3] = ["x", "y", "z"];

/// What a bin can say, as R names it. The first three are always there.
pub const MEASURES: [&str; 13] = [
    "height",
    "error",
    "entries",
    "errorMinus",
    "rms",
    "weightedMean",
    "weightedRms",
    "weightedMeanX",
    "weightedMeanY",
    "weightedMeanZ",
    "weightedRmsX",
    "weightedRmsY",
    "weightedRmsZ",
];
pub const HEIGHT: usize = 0;
pub const ERROR: usize = 1;
pub const ENTRIES: usize = 2;
pub const ERROR_MINUS: usize = 3;
const ALWAYS: usize = 3;

pub type Bin = [f64; MEASURES.len()];

pub const EMPTY_BIN: Bin = {
    let mut bin = [NA_REAL; MEASURES.len()];
    (bin[HEIGHT], bin[ERROR], bin[ENTRIES]) = (0.0, 0.0, 0.0);
    bin
};

/// A place along each axis: 0 is underflow, 1 to n are the bins, and n + 1 is overflow.
pub type Place = Vec<usize>;

/// Whether a measure has a meaning in this many dimensions.
pub fn applies(measure: usize, rank: usize) -> bool {
    match MEASURES[measure].as_bytes() {
        [.., b'X' | b'Y'] => rank >= 2,
        [.., b'Z'] => rank == 3,
        name => rank == 1 || !name.starts_with(b"weighted"),
    }
}

pub fn is_empty(bin: &Bin) -> bool {
    bin[..ALWAYS].iter().all(|value| value.to_bits() == 0)
        && bin[ALWAYS..].iter().all(|&value| is_na(value))
}

/// A bin that was filled with no weights.
pub fn unweighted(entries: f64) -> Bin {
    let mut bin = EMPTY_BIN;
    (bin[HEIGHT], bin[ERROR], bin[ENTRIES]) = (entries, entries.abs().sqrt(), entries);
    bin
}

/// An absent height means that the bin was filled with no weights.
pub fn completed(mut bin: Bin) -> Bin {
    if is_na(bin[HEIGHT]) {
        bin[HEIGHT] = bin[ENTRIES];
    }
    if is_na(bin[ERROR]) && !is_na(bin[HEIGHT]) {
        bin[ERROR] = bin[HEIGHT].abs().sqrt();
    }
    bin
}

pub fn even_edges(min: f64, max: f64, count: usize) -> Vec<f64> {
    (0..count).map(|index| min + (max - min) * index as f64 / count as f64).chain([max]).collect()
}

pub fn check_edges(edges: &[f64]) -> Result<()> {
    if edges.len() >= 2 && edges.windows(2).all(|pair| pair[0] <= pair[1]) {
        return Ok(());
    }
    Err(Error::content("an axis needs two or more edges, in increasing order"))
}

pub struct Bins {
    pub edges: Vec<Vec<f64>>,
    /// For each measure, its value in every bin in range, x fastest; empty if no bin has it.
    inside: [Vec<f64>; MEASURES.len()],
    pub outside: BTreeMap<Place, Bin>,
}

impl Bins {
    pub fn new(edges: Vec<Vec<f64>>, quota: &mut BinQuota) -> Result<Self> {
        let mut bins = Self { edges, inside: Default::default(), outside: BTreeMap::new() };
        quota.spend(bins.count())?;
        (0..ALWAYS).try_for_each(|measure| bins.allocate(measure))?;
        Ok(bins)
    }

    fn allocate(&mut self, measure: usize) -> Result<()> {
        let count = self.count();
        self.inside[measure].try_reserve_exact(count)?;
        self.inside[measure].resize(count, EMPTY_BIN[measure]);
        Ok(())
    }

    pub fn sizes(&self) -> Vec<usize> {
        self.edges.iter().map(|edges| edges.len() - 1).collect()
    }

    pub fn count(&self) -> usize {
        self.edges.iter().map(|edges| edges.len() - 1).fold(1, usize::saturating_mul)
    }

    /// `None` for a place out of range.
    pub fn index(&self, place: &[usize]) -> Option<usize> {
        let mut along = place.iter().zip(&self.edges).rev();
        along.try_fold(0, |index, (&at, edges)| {
            (1..edges.len()).contains(&at).then(|| index * (edges.len() - 1) + at - 1)
        })
    }

    pub fn place(&self, mut index: usize) -> Place {
        let along = |edges: &Vec<f64>| {
            let at = index % (edges.len() - 1);
            index /= edges.len() - 1;
            at + 1
        };
        self.edges.iter().map(along).collect()
    }

    pub fn has(&self, measure: usize) -> bool {
        !self.inside[measure].is_empty()
    }

    pub fn get(&self, index: usize) -> Bin {
        std::array::from_fn(|measure| self.inside[measure].get(index).copied().unwrap_or(NA_REAL))
    }

    pub fn values(&self, measure: usize) -> &[f64] {
        &self.inside[measure]
    }

    pub fn set(&mut self, place: Place, bin: Bin) -> Result<()> {
        let Some(index) = self.index(&place) else {
            self.outside.extend((!is_empty(&bin)).then_some((place, bin)));
            return Ok(());
        };
        for (measure, value) in bin.into_iter().enumerate() {
            if !self.has(measure) && !is_na(value) {
                self.allocate(measure)?;
            }
            if let Some(slot) = self.inside[measure].get_mut(index) {
                *slot = value;
            }
        }
        Ok(())
    }

    pub fn into_fields(self) -> Fields {
        let (rank, shape) = (self.edges.len(), Shape::of(&self.sizes()));
        let total = |is_under: bool| {
            let bins = self.outside.iter().filter(|(place, _)| place.contains(&0) == is_under);
            value::reals([bins.fold(0.0, |total, (_, bin)| total + bin[HEIGHT])])
        };
        let places = (0..rank).map(|axis| {
            (AXES[axis], value::integers(self.outside.keys().map(|place| Some(place[axis]))))
        });
        let is_used = |&measure: &usize| {
            measure < ALWAYS || self.outside.values().any(|bin| !is_na(bin[measure]))
        };
        let measures = (0..MEASURES.len()).filter(is_used);
        let measures = measures.map(|measure| {
            (MEASURES[measure], value::reals(self.outside.values().map(|bin| bin[measure])))
        });
        let beyond = [
            ("underflow", total(true)),
            ("overflow", total(false)),
            ("outside", value::frame(places.chain(measures))),
        ];
        let arrays = MEASURES.into_iter().zip(self.inside).filter(|(_, values)| !values.is_empty());
        let arrays = arrays
            .map(|(name, values)| (name, Node { shape: shape.clone(), ..value::reals(values) }));
        let edges = Node::record(AXES.into_iter().zip(self.edges.into_iter().map(value::reals)));
        [("edges", edges)].into_iter().chain(arrays).chain(beyond).collect()
    }

    pub fn of_object(object: &View<'_>, rank: usize) -> Result<Self> {
        let axis = |axis: usize| {
            let along = object.get("edges").item(axis);
            let edges = along.reals()?;
            check_edges(&edges).map(|()| edges).map_err(|error| along.error(error.to_string()))
        };
        let edges = (0..rank).map(axis).collect::<Result<_>>()?;
        let mut bins = Self { edges, inside: Default::default(), outside: BTreeMap::new() };
        for (measure, name) in MEASURES.into_iter().enumerate() {
            let array = object.get(name);
            let sizes: Vec<usize> = array.node.shape.dims.iter().map(|dim| dim.size).collect();
            if (measure < ALWAYS || !array.is_absent()) && sizes != bins.sizes() {
                return Err(array.error(format!(
                    "it must have the dimensions of the bins, {:?}",
                    bins.sizes()
                )));
            }
            bins.inside[measure] = array.reals()?;
        }
        let outside = object.get("outside");
        for row in 0..outside.rows() {
            let place: Place = AXES[..rank]
                .iter()
                .map(|axis| outside.get(axis).required_count_at(row))
                .collect::<Result<_>>()?;
            if bins.index(&place).is_some()
                || place.iter().zip(&bins.edges).any(|(&at, edges)| at > edges.len())
            {
                return Err(
                    outside.error(format!("row {} is not an underflow or overflow bin", row + 1))
                );
            }
            let mut bin = EMPTY_BIN;
            for (value, name) in bin.iter_mut().zip(MEASURES) {
                *value = outside.get(name).real_at(row)?;
            }
            bins.outside.insert(place, bin);
        }
        Ok(bins)
    }
}
