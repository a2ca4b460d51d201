//! Weather as a mixture: one ordinary study for each state, in which the components are independent.

use super::{ComponentId, Study};
use crate::base::{
    Code, Diagnostic, Result,
    wording::{counted, listed},
};

impl Study {
    pub(crate) fn has_weather(&self) -> bool {
        self.weather.is_some()
    }

    /// Each state's share of the time, and the study in it, which has no weather. Every figure is the
    /// weighted mean of theirs. The normal state is first, and with no weather it is the study itself.
    pub(crate) fn in_each_weather(&self) -> Vec<(f64, &Self)> {
        let Some(cache) = &self.weather else { return vec![(1.0, self)] };
        let states = cache.get_or_init(|| {
            let states = &self.network.weather;
            let exposed: Vec<_> = self.exposed().collect();
            let under = |factor: &dyn Fn(f64) -> f64| {
                let factors = exposed.iter().map(|&id| (id, factor(self.component(id).repair_hours)));
                self.without_weather().with_rates_times(factors)
            };
            let normal = (self.normal_share(), under(&|hours| self.normal_factor(hours).max(0.0)));
            let adverse = states.iter().map(|state| (state.probability, under(&|hours| state.factor(hours))));
            [normal].into_iter().chain(adverse).collect()
        });
        states.iter().map(|(share, study)| (*share, study)).collect()
    }

    /// The same study with every component at its mean rate all the time.
    pub(crate) fn without_weather(&self) -> Self {
        Self { weather: None, ..self.clone() }
    }

    /// The least unavailability that a component has in any state of the weather.
    pub(crate) fn least_unavailability(&self, id: ComponentId) -> f64 {
        if !self.has_weather() {
            return self.availability(id).q();
        }
        self.in_each_weather().iter().map(|(_, study)| study.availability(id).q()).fold(1.0, f64::min)
    }

    /// The warning of an analysis that takes every component at its mean rate. `what` names its figures.
    pub(crate) fn weather_left_out(&self, what: &str) -> Option<Diagnostic> {
        let first = self.network.weather.first().filter(|_| self.has_weather())?;
        let message = format!("weather is left out of {what}: every component fails at its mean rate all the time");
        let help = "outages overlap more often than that; `gridrel analyze` allows for it";
        Some(Diagnostic::new(Code::WeatherIgnored, message).with_help(help).at(first.place.clone()))
    }

    fn exposed(&self) -> impl Iterator<Item = ComponentId> {
        self.component_ids().filter(|&id| self.component(id).is_exposed(&self.network))
    }

    fn normal_share(&self) -> f64 {
        1.0 - self.network.weather.iter().map(|state| state.probability).sum::<f64>()
    }

    /// The factor that keeps a component's mean rate as it is.
    fn normal_factor(&self, repair_hours: f64) -> f64 {
        let adverse = self.network.weather.iter().map(|state| state.probability * state.factor(repair_hours));
        (1.0 - adverse.sum::<f64>()) / self.normal_share()
    }
}

/// Refuses weather that no rates can follow, and warns of what it must assume.
pub(super) fn check(study: &Study) -> Result<Option<Diagnostic>> {
    let states = &study.network.weather;
    let Some(last) = states.last() else { return Ok(None) };
    let can_fail = |&id: &ComponentId| study.availability(id).q() * study.availability(id).p() > 0.0;
    let exposed = || study.exposed().filter(can_fail).map(|id| study.component(id));
    let about =
        |code, message: String, help: &str| Diagnostic::new(code, message).with_help(help).at(last.place.clone());
    if let Some(component) = exposed().find(|component| study.normal_factor(component.repair_hours) < -1e-9) {
        let (kind, id) = (component.kind(), &component.id);
        let message = format!("these states leave {kind} {id} a negative failure rate in normal weather");
        let help = "list only the states that have more than their share of the failures";
        return Err(about(Code::Contradiction, message, help).into());
    }
    let timeless: Vec<_> = exposed().filter(|component| component.repair_hours == 0.0).map(|c| &c.id).collect();
    Ok(if study.exposed().next().is_none() {
        let help = "it acts on lines and groups; give any other component exposed=true";
        Some(about(Code::Ignored, "no component is exposed to the weather".to_owned(), help))
    } else if !timeless.is_empty() && states.iter().any(|state| state.duration_hours.is_some()) {
        let (count, names) = (counted(timeless.len(), "component"), listed(timeless, 3));
        let message = format!(
            "with no repair time for {count} ({names}), the weather's duration cannot be allowed for, which \
             overstates the risk of short storms"
        );
        Some(about(Code::NoRepairTime, message, "give a failure_rate and a repair_time"))
    } else {
        None
    })
}
