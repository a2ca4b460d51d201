//! Seeded sampling in blocks, so that one seed gives one result on any number of threads.
//!
//! Block k draws from stream k of the seed's ChaCha8 generator, whichever thread takes it, and the
//! blocks come back in their own order, so that even floating-point sums are repeatable. A change
//! to the size of a sampler's blocks changes its seeded results.

use std::ops::Range;

use crate::base::threads;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// How a run's draws are divided.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocks {
    pub seed: u64,
    /// The draws in a block.
    pub size: u64,
    /// The blocks in a wave, whose results are all held at once. It does not change the result.
    pub per_wave: usize,
}

/// One thread's share of the draws.
pub(crate) struct Block {
    /// Which draws of the run these are.
    pub draws: Range<u64>,
    pub rng: ChaCha8Rng,
}

impl Block {
    pub fn count(&self) -> u64 {
        self.draws.end - self.draws.start
    }
}

/// One of a seed's independent streams of random numbers. Blocks take them from 0 upwards.
pub(crate) fn stream(seed: u64, index: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index);
    rng
}

impl Blocks {
    /// What `draw` gives for each block of these `draws`, a wave at a time. A wave is drawn in
    /// parallel when it is asked for, so the caller merges, reports and may stop between waves.
    ///
    /// `draws` starts at a multiple of the size: at 0, or where an earlier call ended.
    pub fn waves<T: Send>(self, draws: Range<u64>, draw: impl Fn(Block) -> T + Sync) -> impl Iterator<Item = Vec<T>> {
        debug_assert!(draws.is_empty() || draws.start.is_multiple_of(self.size), "a stream would be used twice");
        threads::ensure();
        let mut starts = draws.clone().step_by(self.size as usize);
        std::iter::from_fn(move || {
            let wave: Vec<u64> = starts.by_ref().take(self.per_wave).collect();
            let block = |&start: &u64| {
                let draws = start..draws.end.min(start.saturating_add(self.size));
                draw(Block { draws, rng: stream(self.seed, start / self.size) })
            };
            (!wave.is_empty()).then(|| wave.par_iter().map(block).collect())
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;

    #[test]
    fn a_block_has_the_same_draws_however_the_run_is_divided() {
        let run = |threads, per_wave, draws| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let draw = |mut block: Block| (block.count(), block.rng.next_u64());
            pool.install(|| Blocks { seed: 7, size: 10, per_wave }.waves(draws, draw).flatten().collect::<Vec<_>>())
        };
        let expected: Vec<_> = [10, 10, 10, 4].into_iter().zip((0..).map(|k| stream(7, k).next_u64())).collect();
        assert_eq!(run(1, 1, 0..34), expected);
        assert_eq!([run(3, 3, 0..20), run(2, 8, 20..34)].concat(), expected);
    }
}
