//! A dual simplex method that keeps only the rows that bind.
//!
//! Nearly every variable has two bounds, so any basis is dual feasible once each other variable is
//! at the bound that its reduced cost asks for. A state can therefore start from the basis of any
//! other. A step takes one basic variable back within its bounds, and flips as many others from
//! bound to bound as that needs. When none is outside, one solve of the circuit finds the readings
//! that are, and they get rows. A step is O(rows × vertices).

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use super::{
    basis::{Basis, Row, add_multiple, dot},
    programme::Programme,
};

/// What a preference costs, beside 1 for a MW of load.
pub(super) const TIE_BREAK: f64 = 1e-7;
/// Smaller reduced costs are rounding: of a variable with bounds, and of one with none.
const ZERO_COST: f64 = 1e-14;
const ZERO_FREE_COST: f64 = 1e-11;
/// Smaller coefficients are rounding, as a share of the largest multiplier of the rows.
pub(super) const ZERO_COEFFICIENT: f64 = 2e-9;
/// The least coefficient on which a variable with no bounds is made basic.
const MIN_FREE_PIVOT: f64 = 1e-7;
/// An excess that nothing can mend is rounding up to so many tolerances, and so is a row's residual.
const SLACK: f64 = 10.0;
const MAX_RESIDUAL: f64 = 100.0;
/// A ratio of a reduced cost to a coefficient that only the preferences come under.
const SMALL_RATIO: f64 = 1e-3;
/// The variables that are tested at once for a step.
const LANES: usize = 32;
/// The overloads that get rows at once. Relieving those often relieves the others.
const NEW_ROWS: usize = 3;
/// The exchanges after which the inverse is found afresh, beyond one for each row.
const MAX_AGE: usize = 60;
/// One solve may take so many steps, and so many more for each row.
const MAX_STEPS: usize = 500;
const STEPS_PER_ROW: usize = 50;

/// Why there is no optimum.
#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    /// This basic variable must move `by` so much more than the others can move it. Their
    /// coefficients in its row are left in [`Simplex::coefficients`].
    Infeasible { variable: usize, by: f64 },
    /// Rounding, or a limit on the work, stood in the way.
    Stalled,
}

/// Its arrays are by variable.
#[derive(Clone)]
pub(super) struct Simplex<'a> {
    pub programme: &'a Programme,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub values: Vec<f64>,
    /// The share of a preference that is added to each cost.
    pub tie_break: f64,
    /// In the place of [`ZERO_COEFFICIENT`].
    pub zero: f64,
    /// As [`combine`](Self::combine) left them, for the [active](Self::active) variables.
    pub coefficients: Vec<f64>,
    /// The links whose bounds were changed here, and are to be put back for the next problem.
    pub altered: Vec<usize>,
    basis: Basis,
    is_basic: Vec<bool>,
    /// The active variables that are no injections: settings that may be other than 0, and readings with rows.
    others: Vec<usize>,
    is_active: Vec<bool>,
    reduced_costs: Vec<f64>,
    /// By row: the sum of the terms that are not basic.
    activities: Vec<f64>,
    /// By unknown of the circuit.
    equations: Vec<f64>,
    unknowns: Vec<f64>,
}

impl<'a> Simplex<'a> {
    /// With every variable held at 0.
    pub fn new(programme: &'a Programme) -> Self {
        let (count, size) = (programme.variable_count(), programme.circuit.size);
        Self {
            programme,
            lower: vec![0.0; count],
            upper: vec![0.0; count],
            values: vec![0.0; count],
            tie_break: TIE_BREAK,
            zero: ZERO_COEFFICIENT,
            coefficients: vec![0.0; count],
            altered: Vec::new(),
            basis: Basis::default(),
            is_basic: vec![false; count],
            others: Vec::new(),
            is_active: vec![false; count],
            reduced_costs: vec![0.0; count],
            activities: Vec::new(),
            equations: vec![0.0; size],
            unknowns: vec![0.0; size],
        }
    }

    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.is_basic[variable]
    }

    /// Every other variable is a setting of 0, or a reading with no row.
    pub fn active(&self) -> impl Iterator<Item = usize> {
        (0..self.programme.vertices.len()).chain(self.others.iter().copied())
    }

    /// The active variables that are no injections.
    pub fn others(&self) -> &[usize] {
        &self.others
    }

    /// A link's, in the last optimum.
    pub fn reading(&self, link: usize) -> f64 {
        let port = &self.programme.circuit.ports[link];
        port.across(&self.unknowns) + port.own * self.values[self.programme.setting(link)]
    }

    pub fn bound(&mut self, variable: usize, [lower, upper]: [f64; 2]) {
        (self.lower[variable], self.upper[variable]) = (lower, upper);
    }

    /// Holds a variable where it is.
    pub fn pin(&mut self, variable: usize) {
        self.bound(variable, [self.values[variable]; 2]);
        self.altered.extend(self.programme.link(variable));
    }

    /// Starts from this basis. The bounds must already say that the links in `out` are out.
    pub fn start(&mut self, basis: Basis, out: &[usize]) {
        let programme = self.programme;
        self.basis.basic.iter().for_each(|&variable| self.is_basic[variable] = false);
        for variable in self.others.drain(..) {
            (self.is_active[variable], self.values[variable]) = (false, 0.0);
        }
        basis.basic.iter().for_each(|&variable| self.is_basic[variable] = true);
        let settings = programme.driven.iter().chain(out).map(|&link| programme.setting(link));
        let basic = basis.basic.iter().copied().filter(|&variable| variable >= programme.setting(0));
        for variable in settings.chain(basic).chain(basis.rows.iter().map(|row| row.reading)) {
            if !std::mem::replace(&mut self.is_active[variable], true) {
                self.others.push(variable);
            }
        }
        self.basis = basis;
        // These are all but sure to bind. Those past the limit are left to `solve`, which gives up on them.
        for reading in out.iter().map(|&link| programme.reading(link)) {
            if !self.is_active[reading] && self.lower[reading] == self.upper[reading] && self.has_room() {
                self.add_row(reading);
            }
        }
    }

    fn has_room(&self) -> bool {
        self.basis.rows.len() < self.programme.circuit.max_rows
    }

    fn add_row(&mut self, reading: usize) {
        let is_out = self.lower[reading] == self.upper[reading] && self.programme.link(reading).is_some();
        let sensitivity = self.programme.circuit.sensitivity(reading - self.programme.reading(0), is_out);
        self.basis.add(self.programme, Row { reading, sensitivity });
        (self.is_basic[reading], self.is_active[reading], self.reduced_costs[reading]) = (true, true, 0.0);
        self.others.push(reading);
    }

    /// Leaves an optimum in `values`, which has only the active variables.
    pub fn solve(&mut self) -> Result<(), Failure> {
        self.prepare();
        for step in 0.. {
            if step > MAX_STEPS + STEPS_PER_ROW * self.basis.rows.len() {
                break;
            }
            if self.basis.age > MAX_AGE + self.basis.rows.len() {
                self.refresh()?;
            }
            if let Some(position) = self.most_infeasible() {
                self.step(position)?;
                continue;
            }
            let (residual, outside) = self.scan();
            // NaN is no small residual.
            let is_accurate = residual <= MAX_RESIDUAL * self.programme.tolerance;
            if !is_accurate {
                if self.basis.age == 0 {
                    break;
                }
                self.refresh()?;
            } else if outside.is_empty() {
                return Ok(());
            } else if self.has_room() {
                self.add_rows(&outside);
            } else {
                break;
            }
        }
        Err(Failure::Stalled)
    }

    fn refresh(&mut self) -> Result<(), Failure> {
        let mut fresh = self.basis.clone();
        if !fresh.refresh(self.programme) {
            return Err(Failure::Stalled);
        }
        self.basis = fresh;
        self.prepare();
        Ok(())
    }

    /// Sets `coefficients` to those of the sum of these multiples of the rows.
    pub fn combine(&mut self, multipliers: &[f64]) {
        let Self { programme, basis, coefficients, equations: sum, .. } = self;
        basis.sum_sensitivities(multipliers, sum);
        coefficients.iter_mut().zip(&programme.vertices).for_each(|(own, &vertex)| *own = sum[vertex as usize]);
        let ports = &programme.circuit.ports;
        for &variable in &self.others {
            coefficients[variable] = ports.get(variable - programme.setting(0)).map_or(0.0, |port| port.across(sum));
        }
        for (row, &factor) in basis.rows.iter().zip(multipliers) {
            coefficients[row.reading] = -factor;
            let link = row.reading - programme.reading(0);
            if let Some(port) = ports.get(link) {
                coefficients[programme.setting(link)] += factor * port.own;
            }
        }
    }

    /// Sets `coefficients` to the reduced costs, with this share of the preferences in the costs.
    pub fn price(&mut self, tie_break: f64) {
        let (loads, preferences) = (self.programme.loads(), &self.programme.preferences);
        let cost = |at: usize| preferences.get(at).map_or(0.0, |own| f64::from(at < loads.end) + tie_break * own);
        self.combine(&self.basis.combination(|variable| -cost(variable)));
        self.coefficients[loads].iter_mut().for_each(|own| *own += 1.0);
        add_multiple(&mut self.coefficients, tie_break, preferences);
    }

    /// Makes the basis dual feasible under the present bounds, and finds its values.
    fn prepare(&mut self) {
        self.price(self.tie_break);
        // A variable with no bounds has none to go to, so where it has a cost it must be basic.
        for at in 0..self.others.len() {
            let variable = self.others[at];
            let has_cost = self.coefficients[variable].abs() > ZERO_FREE_COST;
            if has_cost && !self.is_basic[variable] && self.is_free(variable) && self.make_basic(variable) {
                self.price(self.tie_break);
            }
        }
        std::mem::swap(&mut self.coefficients, &mut self.reduced_costs);
        let injections = self.programme.vertices.len();
        let Self { values, lower, upper, reduced_costs, others, basis, .. } = self;
        for (((value, &lower), &upper), &cost) in
            values[..injections].iter_mut().zip(&*lower).zip(&*upper).zip(&*reduced_costs)
        {
            *value = if cost < 0.0 { upper } else { lower };
        }
        for &variable in &*others {
            let (lower, upper, cost) = (lower[variable], upper[variable], reduced_costs[variable]);
            let wanted = if cost < 0.0 { upper } else { lower };
            values[variable] =
                if cost.abs() > ZERO_COST && wanted.is_finite() { wanted } else { lower.max(0.0).min(upper) };
        }
        basis.basic.iter().for_each(|&variable| values[variable] = 0.0);
        self.activities.clear();
        self.find_activities();
    }

    fn is_free(&self, variable: usize) -> bool {
        self.upper[variable] == f64::INFINITY
    }

    /// In place of its link's other variable if it can, and else of the one that it moves most.
    fn make_basic(&mut self, variable: usize) -> bool {
        let (programme, basic) = (self.programme, &self.basis.basic);
        let column = self.basis.column(programme, variable);
        let merit = |&at: &usize| (programme.link(basic[at]) == programme.link(variable), column[at].abs().to_bits());
        let is_pivot = |&at: &usize| column[at].abs() > MIN_FREE_PIVOT.max(self.rounding(at));
        let bounded = (0..basic.len()).filter(|&at| !self.is_free(basic[at])).filter(is_pivot);
        bounded.max_by_key(merit).map(|position| self.exchange(position, variable, &column)).is_some()
    }

    fn exchange(&mut self, position: usize, variable: usize, column: &[f64]) {
        self.is_basic[self.basis.basic[position]] = false;
        self.is_basic[variable] = true;
        self.basis.exchange(position, variable, column);
    }

    /// Sets `equations` to what the values drive them with.
    fn drive(&mut self) {
        let Self { programme, values, equations, .. } = self;
        equations.fill(0.0);
        programme.vertices.iter().zip(&*values).for_each(|(&vertex, value)| equations[vertex as usize] += value);
        for &variable in &self.others {
            if let Some(port) = programme.circuit.ports.get(variable - programme.setting(0)) {
                port.drive(equations, values[variable]);
            }
        }
    }

    /// For the rows that have none yet. The basic values must be 0, and are then found.
    fn find_activities(&mut self) {
        self.drive();
        let Self { programme, values, basis, activities, equations, .. } = self;
        for row in &basis.rows[activities.len()..] {
            let link = row.reading - programme.reading(0);
            let own = programme.circuit.ports.get(link).map_or(0.0, |port| port.own * values[programme.setting(link)]);
            activities.push(dot(&row.sensitivity, equations) + own - values[row.reading]);
        }
        self.find_basic_values();
    }

    fn find_basic_values(&mut self) {
        for (&variable, value) in self.basis.basic.iter().zip(self.basis.times(&self.activities)) {
            self.values[variable] = -value;
        }
    }

    fn add_rows(&mut self, readings: &[usize]) {
        readings.iter().for_each(|&reading| self.add_row(reading));
        self.basis.basic.iter().for_each(|&variable| self.values[variable] = 0.0);
        self.find_activities();
    }

    /// How far a variable would have to move from this value to be within its bounds.
    fn shortfall(&self, variable: usize, value: f64) -> f64 {
        (self.lower[variable] - value).max(0.0) + (self.upper[variable] - value).min(0.0)
    }

    /// The position of the basic variable that is furthest out, by the steepest edge.
    fn most_infeasible(&self) -> Option<usize> {
        let merit = |(position, &variable): (usize, &usize)| {
            let (by, multipliers) = (self.shortfall(variable, self.values[variable]), self.basis.multipliers(position));
            (by.abs() > self.programme.tolerance)
                .then(|| ((by * by / dot(multipliers, multipliers)).to_bits(), position))
        };
        self.basis.basic.iter().enumerate().filter_map(merit).max().map(|(_, position)| position)
    }

    /// Sets `coefficients` to a basic variable's row, and gives the size under which they are rounding.
    pub fn find_row(&mut self, position: usize) -> f64 {
        let multipliers = self.basis.multipliers(position).to_vec();
        self.combine(&multipliers);
        self.rounding(position)
    }

    fn rounding(&self, position: usize) -> f64 {
        self.zero * self.basis.multipliers(position).iter().fold(1.0, |most, own| own.abs().max(most))
    }

    fn step(&mut self, position: usize) -> Result<(), Failure> {
        let (leaving, tolerance) = (self.basis.basic[position], self.programme.tolerance);
        let by = self.shortfall(leaving, self.values[leaving]);
        let zero = self.find_row(position);
        // The leaving variable falls by a coefficient for each unit that another rises.
        let target =
            |own: &Self, at: usize| if own.coefficients[at] * by < 0.0 { own.upper[at] } else { own.lower[at] };
        let (mut flips, mut left) = (Vec::new(), by.abs());
        // Most steps only move power between plants, and need not put the loads in order.
        let entering = [0.0..SMALL_RATIO, SMALL_RATIO..f64::INFINITY].into_iter().find_map(|ratios| {
            let mut candidates = self.candidates(by, zero, ratios);
            while let Some(Reverse((_, at))) = candidates.pop() {
                let at = at as usize;
                left -= (self.coefficients[at] * (target(self, at) - self.values[at])).abs();
                if left <= tolerance / 2.0 {
                    return Some(at);
                }
                flips.push(at);
            }
            None
        });
        let Some(entering) = entering else { return self.tolerate(leaving, left.copysign(by), zero) };

        flips.into_iter().for_each(|at| self.shift(at, target(self, at)));
        self.shift(entering, 0.0);
        self.values[leaving] = 0.0;
        self.shift(leaving, if by > 0.0 { self.lower[leaving] } else { self.upper[leaving] });
        let ratio = self.reduced_costs[entering] / self.coefficients[entering];
        add_multiple(&mut self.reduced_costs[..self.programme.vertices.len()], -ratio, &self.coefficients);
        self.others.iter().for_each(|&at| self.reduced_costs[at] -= ratio * self.coefficients[at]);
        (self.reduced_costs[entering], self.reduced_costs[leaving]) = (0.0, -ratio);
        self.exchange(position, entering, &self.basis.column(self.programme, entering));
        self.find_basic_values();
        Ok(())
    }

    /// The variables that can move a basic one `by` so much, by the ratio at which their costs change sign.
    fn candidates(&self, by: f64, zero: f64, ratios: Range<f64>) -> BinaryHeap<Reverse<(u64, u32)>> {
        let mut found = Vec::new();
        let mut consider = |at: usize, coefficient: f64, cost: f64| {
            let (size, rises) = (coefficient.abs(), coefficient * by < 0.0);
            let cost = if rises { cost } else { -cost }.max(0.0);
            if self.values[at] != if rises { self.upper[at] } else { self.lower[at] } && !self.is_basic[at] {
                found.push(Reverse(((cost / size).abs().to_bits(), at as u32)));
            }
        };
        let is_wanted =
            |size: f64, cost: f64| (cost < ratios.end * size) & (cost >= ratios.start * size) & (size > zero);
        // Few are wanted, and a test of many at once needs no branch.
        let injections = ..self.programme.vertices.len();
        let lanes = self.coefficients[injections].chunks(LANES).zip(self.reduced_costs[injections].chunks(LANES));
        for (first, (coefficients, costs)) in (0..).step_by(LANES).zip(lanes) {
            let wanted = || coefficients.iter().zip(costs).map(|(own, cost)| is_wanted(own.abs(), cost.abs()));
            if wanted().fold(false, |any, own| any | own) {
                for (at, _) in wanted().enumerate().filter(|&(_, is_wanted)| is_wanted) {
                    consider(first + at, coefficients[at], costs[at]);
                }
            }
        }
        for &at in
            self.others.iter().filter(|&&at| is_wanted(self.coefficients[at].abs(), self.reduced_costs[at].abs()))
        {
            consider(at, self.coefficients[at], self.reduced_costs[at]);
        }
        found.into()
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, variable: usize, to: f64) {
        let by = to - std::mem::replace(&mut self.values[variable], to);
        for (activity, row) in self.activities.iter_mut().zip(&self.basis.rows) {
            *activity += by * row.coefficient(self.programme, variable);
        }
    }

    /// Widens a bound that only rounding keeps a basic variable from.
    fn tolerate(&mut self, variable: usize, by: f64, zero: f64) -> Result<(), Failure> {
        if by.abs() > SLACK * self.programme.tolerance * zero / self.zero {
            return Err(Failure::Infeasible { variable, by });
        }
        self.widen(variable, by);
        Ok(())
    }

    /// Moves a bound towards a variable that would have to move `by` so much to reach it.
    pub fn widen(&mut self, variable: usize, by: f64) {
        *(if by > 0.0 { &mut self.lower[variable] } else { &mut self.upper[variable] }) -= by;
        self.altered.extend(self.programme.link(variable));
    }

    /// Solves the circuit. Gives the mean by which it differs from the rows, and the readings that need rows.
    fn scan(&mut self) -> (f64, Vec<usize>) {
        self.drive();
        let circuit = &self.programme.circuit;
        circuit.factors.solve(&mut self.equations, &mut self.unknowns);
        let Self { programme, values, lower, upper, .. } = &*self;
        let (first, unknowns, settings) = (programme.reading(0), &self.unknowns, &values[programme.setting(0)..]);
        let (tolerance, mut outside) = (programme.tolerance, Vec::new());
        let mut note = |at: usize, value: f64, lower: f64, upper: f64| {
            if (value < lower - tolerance) | (value > upper + tolerance) && !self.is_active[at] {
                outside.push(((lower - value).max(value - upper) / (upper - lower), at));
            }
        };
        let bounds = lower[first..].iter().zip(&upper[first..]);
        for (link, ((port, setting), (&lower, &upper))) in circuit.ports.iter().zip(settings).zip(bounds).enumerate() {
            note(first + link, port.across(unknowns) + port.own * setting, lower, upper);
        }
        let areas = first + circuit.ports.len();
        for (at, &vertex) in (areas..).zip(&circuit.references) {
            note(at, unknowns[vertex], lower[at], upper[at]);
        }
        let error = |&Row { reading, .. }: &Row| match reading.checked_sub(areas) {
            Some(area) => self.unknowns[circuit.references[area]] - self.values[reading],
            None => self.reading(reading - first) - self.values[reading],
        };
        let residual = self.basis.rows.iter().map(|row| error(row).abs() / self.basis.rows.len() as f64).sum();
        // Until the equalities hold, the other flows mean little.
        outside.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let equalities = outside.partition_point(|&(excess, _)| excess == f64::INFINITY);
        let count = if equalities > 0 { equalities.min(8 * NEW_ROWS) } else { NEW_ROWS };
        (residual, outside.into_iter().take(count).map(|(_, at)| at).collect())
    }
}
