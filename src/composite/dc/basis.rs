//! The few rows of the programme that matter in a state, and the variables that they determine.

use std::sync::Arc;

use smallvec::SmallVec;

use super::programme::Programme;

/// A smaller pivot means that the basis is singular.
const MIN_PIVOT: f64 = 1e-12;
/// A smaller multiplier is what rounding leaves of 0.
const NEGLIGIBLE: f64 = 1e-17;

/// The equation Σ coefficient · variable = 0, in which the row's own reading has the coefficient −1.
#[derive(Clone)]
pub(super) struct Row {
    /// The reading, as a variable.
    pub reading: usize,
    pub sensitivity: Arc<[f64]>,
}

impl Row {
    pub fn coefficient(&self, programme: &Programme, variable: usize) -> f64 {
        if let Some(&vertex) = programme.vertices.get(variable) {
            return self.sensitivity[vertex as usize];
        }
        let link = variable - programme.setting(0);
        match programme.circuit.ports.get(link) {
            Some(port) if self.reading == programme.reading(link) => port.across(&self.sensitivity) + port.own,
            Some(port) => port.across(&self.sensitivity),
            None => -f64::from(variable == self.reading),
        }
    }
}

/// There are as many basic variables as rows. A reading that has no row is within its bounds, or
/// has not been looked at yet.
#[derive(Clone, Default)]
pub(super) struct Basis {
    pub rows: Vec<Row>,
    pub basic: Vec<usize>,
    /// Of the matrix of the basic variables' coefficients: by basic variable, then by row.
    inverse: Vec<f64>,
    /// The exchanges since it was last found afresh.
    pub age: usize,
    /// How often the preferences had been shrunk when it was optimal. Under others it is many steps from that.
    pub shrinks: i32,
}

impl Basis {
    /// The multiples of the rows whose sum has this basic variable and no other.
    pub fn multipliers(&self, position: usize) -> &[f64] {
        &self.inverse[position * self.rows.len()..][..self.rows.len()]
    }

    /// The inverse times a vector by rows.
    pub fn times(&self, by_row: &[f64]) -> impl Iterator<Item = f64> {
        (0..self.rows.len()).map(|position| dot(self.multipliers(position), by_row))
    }

    /// How much each basic variable falls as this one rises.
    pub fn column(&self, programme: &Programme, variable: usize) -> Vec<f64> {
        let coefficients: Vec<f64> = self.rows.iter().map(|row| row.coefficient(programme, variable)).collect();
        self.times(&coefficients).collect()
    }

    /// The sum of the basic variables' multipliers, each times its weight.
    pub fn combination(&self, weight: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sum = vec![0.0; self.rows.len()];
        for (position, &variable) in self.basic.iter().enumerate() {
            add_multiple(&mut sum, weight(variable), self.multipliers(position));
        }
        sum
    }

    /// Sets `sum` to that of these multiples of the rows' sensitivities. Four at a time save most of the stores.
    pub fn sum_sensitivities(&self, multipliers: &[f64], sum: &mut [f64]) {
        let terms = multipliers.iter().zip(&self.rows).filter(|(factor, _)| factor.abs() > NEGLIGIBLE);
        let terms: SmallVec<[(f64, &[f64]); 32]> = terms.map(|(&factor, row)| (factor, &row.sensitivity[..])).collect();
        let (fours, rest) = terms.as_chunks::<4>();
        sum.fill(0.0);
        for [(a, w), (b, x), (c, y), (d, z)] in fours {
            for ((((sum, w), x), y), z) in sum.iter_mut().zip(*w).zip(*x).zip(*y).zip(*z) {
                *sum += (a * w + b * x) + (c * y + d * z);
            }
        }
        rest.iter().for_each(|&(factor, sensitivity)| add_multiple(sum, factor, sensitivity));
    }

    /// Its reading becomes basic. O(rows²).
    pub fn add(&mut self, programme: &Programme, row: Row) {
        let (size, border) = (self.rows.len(), self.combination(|variable| row.coefficient(programme, variable)));
        self.inverse.resize(size * (size + 1), 0.0);
        for position in (0..size).rev() {
            self.inverse.copy_within(position * size..(position + 1) * size, position * (size + 1));
            self.inverse[position * (size + 1) + size] = 0.0;
        }
        self.inverse.extend(border.into_iter().chain([-1.0]));
        self.basic.push(row.reading);
        self.rows.push(row);
    }

    /// Without the rows whose own readings are basic, which bind nothing.
    pub fn trimmed(&self, programme: &Programme, shrinks: i32) -> Self {
        let all = 0..self.rows.len();
        let rows: Vec<usize> = all.clone().filter(|&at| !self.basic.contains(&self.rows[at].reading)).collect();
        let positions = all.filter(|&position| self.basic[position] < programme.reading(0));
        Self {
            inverse: positions.clone().flat_map(|own| rows.iter().map(move |&at| self.multipliers(own)[at])).collect(),
            basic: positions.map(|position| self.basic[position]).collect(),
            rows: rows.iter().map(|&at| self.rows[at].clone()).collect(),
            age: self.age,
            shrinks,
        }
    }

    /// Puts a variable with this [`column`](Self::column) in the place of a basic one. O(rows²).
    pub fn exchange(&mut self, position: usize, variable: usize, column: &[f64]) {
        let size = self.rows.len();
        let (before, rest) = self.inverse.split_at_mut(position * size);
        let (own, after) = rest.split_at_mut(size);
        own.iter_mut().for_each(|entry| *entry /= column[position]);
        let factors = column[..position].iter().chain(&column[position + 1..]);
        for (other, factor) in before.chunks_mut(size).chain(after.chunks_mut(size)).zip(factors) {
            add_multiple(other, -factor, own);
        }
        self.basic[position] = variable;
        self.age += 1;
    }

    /// Finds the inverse afresh, by exchanging each basic variable into a basis of readings. It
    /// gives `false`, and leaves that other basis, if this one is singular. O(rows³).
    pub fn refresh(&mut self, programme: &Programme) -> bool {
        let (size, wanted) = (self.rows.len(), std::mem::take(&mut self.basic));
        self.basic = self.rows.iter().map(|row| row.reading).collect();
        self.inverse = (0..size * size).map(|at| -f64::from(at % (size + 1) == 0)).collect();
        let mut open: Vec<usize> = (0..size).filter(|&position| !wanted.contains(&self.basic[position])).collect();
        for &variable in wanted.iter().filter(|&&variable| variable < programme.reading(0)) {
            let column = self.column(programme, variable);
            let largest = (0..open.len()).max_by(|&a, &b| column[open[a]].abs().total_cmp(&column[open[b]].abs()));
            let Some(at) = largest.filter(|&at| column[open[at]].abs() > MIN_PIVOT) else { return false };
            self.exchange(open.swap_remove(at), variable, &column);
        }
        self.age = 0;
        true
    }
}

/// In lanes, since one running sum could not be vectorised.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>() + sums.iter().sum::<f64>()
}

pub(super) fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    if factor != 0.0 {
        sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
    }
}
