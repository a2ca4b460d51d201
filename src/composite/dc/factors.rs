//! The LU factors of a sparse matrix, laid out for very many solves.

use faer::{
    dyn_stack::{MemBuffer, MemStack},
    perm::PermRef,
    sparse::{
        SparseColMatRef, SymbolicSparseColMatRef,
        linalg::{
            amd,
            lu::simplicial::{SimplicialLu, factorize_simplicial_numeric_lu, factorize_simplicial_numeric_lu_scratch},
        },
    },
};

/// The matrix has entries of about 1, so a smaller pivot is what rounding leaves of 0.
const MIN_PIVOT: f64 = 1e-11;

/// One step of substitution: x[to] −= factor · x[from].
struct Step {
    to: u32,
    from: u32,
    factor: f64,
}

/// A grid's factors have two or three entries in a column, so one flat list of steps runs faster
/// than a loop over each column.
pub(super) struct Factors {
    /// The forward substitution, then the backward one. They work in the order of the matrix's rows.
    steps: Vec<Step>,
    /// By unknown: the row in which the steps leave it, and 1 over its pivot.
    pivots: Vec<(u32, f64)>,
}

impl Factors {
    /// From each entry's row, column and value; repeated ones add up. The pattern must be symmetric.
    /// `None` if the matrix is singular.
    pub fn new(size: usize, mut entries: Vec<(usize, usize, f64)>) -> Option<Self> {
        entries.sort_by_key(|&(row, column, _)| (column, row));
        let (mut starts, mut rows, mut values) = (vec![0; size + 1], Vec::new(), Vec::new());
        for like in entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            starts[like[0].1 + 1] += 1;
            rows.push(like[0].0);
            values.push(like.iter().map(|entry| entry.2).sum::<f64>());
        }
        (0..size).for_each(|column| starts[column + 1] += starts[column]);
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &rows);

        let [mut columns, mut column_places, mut pivot_rows, mut row_places] = [(); 4].map(|()| vec![0_usize; size]);
        let room = amd::order_scratch::<usize>(size, rows.len());
        let mut memory = MemBuffer::new(room.or(factorize_simplicial_numeric_lu_scratch::<usize, f64>(size, size)));
        amd::order(&mut columns, &mut column_places, pattern, amd::Control::default(), MemStack::new(&mut memory))
            .ok()?;
        let (mut lu, order) = (SimplicialLu::new(), PermRef::new_checked(&columns, &column_places, size));
        let (matrix, stack) = (SparseColMatRef::new(pattern, &values), MemStack::new(&mut memory));
        factorize_simplicial_numeric_lu(&mut pivot_rows, &mut row_places, &mut lu, matrix, order, stack).ok()?;

        let (lower, upper) = (lu.l_factor_unsorted(), lu.u_factor_unsorted());
        let (mut steps, mut pivots) = (Vec::new(), vec![(0, 0.0); size]);
        let mut add_column = |factor: SparseColMatRef<'_, usize, f64>, at: usize| {
            let entries = || factor.row_idx_of_col(at).zip(factor.val_of_col(at));
            let (_, &pivot) = entries().find(|&(row, value)| row == at && value.abs() > MIN_PIVOT)?;
            steps.extend(entries().filter(|&(row, &value)| row != at && value != 0.0).map(|(row, value)| Step {
                to: pivot_rows[row] as u32,
                from: pivot_rows[at] as u32,
                factor: value / pivot,
            }));
            Some(pivot)
        };
        (0..size).try_for_each(|at| add_column(lower, at).map(drop))?;
        for at in (0..size).rev() {
            pivots[columns[at]] = (pivot_rows[at] as u32, add_column(upper, at)?.recip());
        }
        Some(Self { steps, pivots })
    }

    /// Spoils `given`. O(entries of the factors).
    pub fn solve(&self, given: &mut [f64], solution: &mut [f64]) {
        for step in &self.steps {
            given[step.to as usize] -= step.factor * given[step.from as usize];
        }
        for (unknown, &(row, inverse)) in solution.iter_mut().zip(&self.pivots) {
            *unknown = given[row as usize] * inverse;
        }
    }
}
