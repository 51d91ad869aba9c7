//! Bounds the memory that a file can ask for. It lists only the bins that are filled, so its size
//! says nothing about that.

use sdml::{Error, Result};

const MOST_BINS: usize = 20_000_000;

/// How many more bins a file may declare.
#[derive(Clone, Copy)]
pub struct BinQuota(usize);

impl BinQuota {
    pub fn full() -> Self {
        Self(MOST_BINS)
    }

    /// What is left once there are this many more bins.
    pub fn less(self, bins: usize) -> Result<Self> {
        let exceeded = || {
            Error::limit(format!(
                "the file declares over {MOST_BINS} bins in all (see numberOfBins)"
            ))
        };
        self.0.checked_sub(bins).map(Self).ok_or_else(exceeded)
    }

    pub fn spend(&mut self, bins: usize) -> Result<()> {
        self.less(bins).map(|left| *self = left)
    }
}
