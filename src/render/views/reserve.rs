//! The views of `reserve`.

use std::io::{self, Write};

use super::copt::phrases::{self, bounds_from_grid, megawatt_ends, megawatts, places};
use crate::{
    base::{Certainty, Estimate},
    generation::{RateCase, Reserve, ReserveMethod, Reserves},
    render::{
        View,
        chart::{Axis, Chart, Mark, Plot, Scale, Series},
        csv::{Cell, Csv, headers_with_ends, with_ends},
        flags, json,
        number::{ends, percent, plain, scientific},
        text::{Column, paragraph, table},
    },
};

const METHODS: [ReserveMethod; 3] = [ReserveMethod::Binomial, ReserveMethod::Poisson, ReserveMethod::MonteCarlo];

pub(crate) struct ReserveView(Reserves);

impl ReserveView {
    pub fn new(mut reserves: Reserves, top: Option<usize>) -> Self {
        reserves.results.truncate(top.unwrap_or(usize::MAX));
        Self(reserves)
    }

    fn fleet(&self) -> String {
        phrases::fleet(&self.0.name, self.0.installed, self.0.unit_count)
    }

    fn kind(&self) -> String {
        self.0.lead_hours.map_or_else(
            || "static reserve".to_owned(),
            |hours| format!("operating reserve for a lead time of {hours} h"),
        )
    }

    fn share(&self, megawatts: Estimate) -> String {
        let share = |peak: f64| format!(" ({} of the {peak} MW peak)", share_of_peak(megawatts.map(|mw| mw / peak)));
        self.0.peak.map(|peak| share(peak.get())).unwrap_or_default()
    }

    /// The reserve for the strictest risk by the first method, and the rule of thumb beside it.
    fn headlines(&self) -> Vec<String> {
        let (Some(first), Some(actual)) = (self.0.results.first(), self.0.cases.first()) else { return Vec::new() };
        let strictest =
            self.of(actual, first.method).min_by(|a, b| a.risk.probability().total_cmp(&b.risk.probability()));
        let Reserve { method, risk, reserve_mw, exact_risk, .. } = strictest.unwrap_or(first);
        let (fleet, kind, share) = (self.fleet(), self.kind(), self.share(*reserve_mw));
        let reserve = megawatts(*reserve_mw, self.places());
        let answer = match method {
            ReserveMethod::Binomial => format!("At a risk of {risk}, {fleet} needs {reserve} MW{share} of {kind}."),
            _ => format!(
                "At a risk of {risk}, the {} approximation gives {fleet} {reserve} MW{share} of {kind}. \
                 The exact risk at that reserve is {}.",
                method.title(),
                scientific(*exact_risk, 3)
            ),
        };
        let largest = self.0.largest_unit;
        let rule = format!(
            "The largest-unit rule holds {largest} MW{} and leaves a risk of {}.",
            self.share(largest.get().into()),
            plain(actual.largest_unit_risk, 3)
        );
        vec![answer, rule]
    }

    fn of<'a>(&'a self, case: &'a RateCase, method: ReserveMethod) -> impl Iterator<Item = &'a Reserve> {
        self.0.results.iter().filter(move |result| result.rates == case.rates && result.method == method)
    }

    /// Exact reserves in full, and approximate ones to a tenth of a MW or so.
    fn places(&self) -> usize {
        let (exact, approximate): (Vec<&Reserve>, _) =
            self.0.results.iter().partition(|result| result.method == ReserveMethod::Binomial);
        let rough =
            approximate.first().map_or(0, |_| (3 - self.0.installed.get().log10().floor() as i32).clamp(1, 6) as usize);
        places(exact.iter().flat_map(|result| [result.reserve_mw.lower(), result.reserve_mw.upper()])).max(rough)
    }

    fn table(&self, out: &mut dyn Write, case: &RateCase) -> io::Result<()> {
        let results = self.0.results.iter().filter(|result| result.rates == case.rates);
        let Some(first) = results.clone().next() else { return Ok(()) };
        let is_one_method = results.clone().all(|result| result.method == first.method);
        writeln!(out)?;
        if self.0.cases.len() > 1 {
            let (mean, rule) = (plain(case.mean_out_mw, 4), scientific(case.largest_unit_risk, 3));
            writeln!(
                out,
                "Outage rates: {} ({mean} MW out on average; the largest-unit rule leaves {rule})",
                case.rates
            )?;
        }
        let places = self.places();
        let rows = results.map(|result| {
            let is_sampled = result.reserve_mw.certainty() == Certainty::Sampled;
            let (risk, probability) = (result.risk.to_string(), scientific(result.risk.probability(), 3));
            vec![
                risk,
                if result.risk.counted_in.is_some() { probability } else { String::new() },
                if is_one_method { "" } else { result.method.title() }.to_owned(),
                megawatts(result.reserve_mw, places),
                if is_sampled { megawatt_ends(result.reserve_mw, places.saturating_sub(1)) } else { String::new() },
                result.share_of_peak.map(share_of_peak).unwrap_or_default(),
                scientific(result.exact_risk, 3),
                if result.is_too_low { "too low" } else { "" }.to_owned(),
            ]
        });
        let columns = [
            Column::Name("Risk"),
            Column::Number("Probability"),
            Column::Name("Method"),
            Column::Number("Reserve (MW)"),
            Column::Number("95% interval"),
            Column::Number("Of peak"),
            Column::Number("Exact risk"),
            Column::Name(""),
        ];
        table(out, &columns, rows)
    }

    /// What a risk means here, and what each method did with the actual rates.
    fn notes(&self) -> Vec<String> {
        let Some(case) = self.0.cases.first() else { return Vec::new() };
        let mut meaning = "A risk is the probability that the outage exceeds the reserve.".to_owned();
        if let Some(risk) = self.0.results.iter().map(|result| &result.risk).find(|risk| risk.counted_in.is_some()) {
            meaning += &format!(
                " {risk} is that share of the time at one fixed load, which is stricter than the LOLE over a load \
                 series that `gridrel adequacy` judges."
            );
        }
        let binomial = self
            .of(case, ReserveMethod::Binomial)
            .next()
            .map(|_| "Binomial: the least reserve that meets the risk in the exact table.".to_owned());
        let poisson = case.poisson.map(|poisson| {
            let (lambda, size) = (plain(poisson.lambda, 4), plain(poisson.mean_unit_mw, 4));
            format!(
                "Poisson, an approximation that ignores unit sizes: {lambda} units out on average, each of {size} MW."
            )
        });
        let peak = self.0.peak.is_none().then(|| {
            flags::or_else(
                "For each reserve as a share of the peak, add --peak MW or --load-file FILE.",
                "For each reserve as a share of the peak, give a peak.",
            )
            .to_owned()
        });
        let grid = self.0.cases.iter().filter_map(|case| case.grid).max();
        let grid =
            grid.map(|grid| bounds_from_grid(grid) + " The exact risk is that at the middle of a reserve's range.");
        [Some(meaning), binomial, poisson, self.fit(case), deficits(case), grid, peak].into_iter().flatten().collect()
    }

    fn fit(&self, case: &RateCase) -> Option<String> {
        let (sample, fit) = (case.sample.as_ref()?, case.fit?);
        let last = self.of(case, ReserveMethod::MonteCarlo).last()?;
        Some(format!(
            "Monte Carlo, an approximation: {}, in classes of {} MW, fit a slope m of {} per MW, and the reserve is ln(risk) / m. \
             That drops the fit's intercept; with it, {} needs {:.places$} MW. The interval covers sampling error alone.",
            phrases::trials(sample),
            sample.class_width,
            scientific(fit.slope_per_mw, 3),
            last.risk,
            last.with_intercept_mw?,
            places = self.places(),
        ))
    }
}

/// Certified bounds are shown. A sampled interval has a column of its own.
fn share_of_peak(share: Estimate) -> String {
    percent(if share.certainty() == Certainty::Sampled { share.value().into() } else { share }, 3)
}

fn deficits(case: &RateCase) -> Option<String> {
    let sample = case.sample.as_ref()?;
    let (deficit, surplus) = (sample.deficit?, sample.mean_surplus_mw?);
    Some(format!(
        "Against the loads drawn, the share of trials in deficit was {} (95% interval {}; exact {}), and the mean surplus {} MW.",
        scientific(deficit.value(), 3),
        ends(deficit, 3),
        scientific(case.exact_deficit?, 3),
        megawatt_ends(surplus, 1)
    ))
}

impl View for ReserveView {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.headlines().iter().try_for_each(|sentence| paragraph(out, sentence))?;
        self.0.cases.iter().try_for_each(|case| self.table(out, case))?;
        writeln!(out)?;
        self.notes().iter().try_for_each(|note| paragraph(out, note))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &self.0)
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let figures = ["reserve_mw", "exact_risk"].into_iter().flat_map(headers_with_ends);
        let last = ["share_of_peak", "too_low", "largest_unit_mw"].map(Cell::from);
        out.row(["method", "rates", "risk"].map(Cell::from).into_iter().chain(figures).chain(last))?;
        self.0.results.iter().try_for_each(|result| {
            let method = result.method.title().to_lowercase().replace(' ', "-");
            let first: [Cell; 3] = [method.into(), result.rates.as_str().into(), result.risk.probability().into()];
            let figures = [result.reserve_mw, result.exact_risk].into_iter().flat_map(with_ends);
            let last = [
                result.share_of_peak.map(Estimate::value).into(),
                result.is_too_low.into(),
                self.0.largest_unit.into(),
            ];
            out.row(first.into_iter().chain(figures).chain(last))
        })
    }

    fn chart(&self) -> Vec<Chart> {
        let cases = &self.0.cases;
        let curves = cases.iter().map(|case| {
            let exact = if case.grid.is_none() { "Exact" } else { "Certified bounds" };
            let name = if cases.len() > 1 { format!("{exact}, rates {}", case.rates) } else { exact.to_owned() };
            Series { name, mark: Mark::Line, points: case.curve.clone() }
        });
        let asked = cases.iter().take(1).flat_map(|actual| METHODS.map(|method| (actual, method)));
        let dots = asked.map(|(actual, method)| {
            let name = match method {
                ReserveMethod::Binomial => "At the risks asked for".to_owned(),
                _ => format!("{} approximation", method.title()),
            };
            let points = self.of(actual, method).map(|result| (result.risk.probability(), result.reserve_mw));
            Series { name, mark: Mark::Dots, points: points.collect() }
        });
        let series = curves.chain(dots).filter(|series| !series.points.is_empty());
        let plot = Plot::Curves {
            x: Axis::new("Risk that the outage exceeds the reserve", Scale::Auto),
            y: Axis::new("Reserve (MW)", Scale::Linear),
            series: series.collect(),
            levels: vec![("Largest unit".to_owned(), self.0.largest_unit.get())],
        };
        vec![Chart {
            title: "Reserve against risk".to_owned(),
            subtitle: format!("{}; {}", self.fleet(), self.kind()),
            plot,
        }]
    }
}
