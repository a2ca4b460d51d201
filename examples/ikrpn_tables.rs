//! The tables of A. R. Majeed's study of the Iraqi Kurdistan Region's power network.
//!
//! Run it with `cargo run --example ikrpn_tables`.

use gridrel::{
    Availability, Network, Result, Settings, Study,
    analysis::{SweepOptions, sweep},
    dotson::{self, Outcome},
    input::parse_network,
    sets,
};

/// The load points, and after how many events the study stopped for each.
const STOPS: [(&str, usize); 5] = [("Rezgare", 28), ("Azmr", 28), ("Tasloja", 28), ("NErbil", 38), ("Azadi", 38)];

fn main() -> Result<()> {
    let network = parse_network("ikrpn.dot", include_str!("../networks/ikrpn.dot"))?;
    sensitivity(&study(&network, "Rezgare")?)?;
    events(&network)?;
    paths(&network)
}

fn study(network: &Network, target: &str) -> Result<Study> {
    Study::builder(network.clone()).target(target).build()
}

fn sensitivity(study: &Study) -> Result<()> {
    let values = [0.99, 0.95, 0.9, 0.87, 0.85, 0.8, 0.75, 0.7];
    let branches = ["1", "2", "3", "4", "5", "8", "9", "12", "13", "14", "15"];
    let mut options = SweepOptions::default();
    options.values = values.into_iter().map(Availability::from_reliability).collect::<Result<_>>()?;

    println!("Tables III and IV: Rezgare's reliability, and the Birnbaum importance of each branch");
    println!("R = {}", dotson::events(study, &dotson::Options::default())?.polynomial());
    println!("   p             R{}", branches.map(|id| format!("{id:>7}")).concat());
    for point in sweep(study, &options, &Settings::default())?.points {
        print!("{:.2}  {:.10}", point.value, point.analysis.system.reliability().value());
        for branch in branches.iter().filter_map(|id| point.analysis.components.iter().find(|c| c.id == *id)) {
            print!("{:7.4}", branch.birnbaum.value());
        }
        println!();
    }
    Ok(())
}

fn events(network: &Network) -> Result<()> {
    println!("\nTable V: success and failure events, stopped as in the study and then complete");
    for (target, stop) in STOPS {
        print!("{target:8}");
        for max_events in [Some(stop), None] {
            let mut options = dotson::Options::default();
            options.max_events = max_events;
            let events = dotson::events(&study(network, target)?, &options)?;
            let [successes, failures] = [Outcome::Success, Outcome::Failure].map(|outcome| events.count(outcome));
            let reliability = events.reliability();
            print!("    {successes} / {failures}  {:.9} to {:.9}", reliability.lower(), reliability.upper());
        }
        println!();
    }
    Ok(())
}

fn paths(network: &Network) -> Result<()> {
    println!("\nTable VI: minimal paths");
    for (target, _) in STOPS {
        println!("{target}");
        for path in sets::paths(&study(network, target)?, &sets::Options::default())?.iter() {
            println!("  {}", path.ids().collect::<Vec<_>>().join(", "));
        }
    }
    Ok(())
}
