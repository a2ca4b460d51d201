//! What every fuzz target asks of a reader.

use gridrel::{Diagnostic, Network, Result};

/// Reads text in the format that the name's extension stands for.
pub fn parse(name: &str, text: &str) {
    inspect(gridrel::input::parse_network(name, text));
}

/// A reader must not panic, must give each error a place, and every message must print.
pub fn inspect(result: Result<Network>) {
    let print = |diagnostic: &Diagnostic| assert!(!diagnostic.to_string().is_empty());
    match result {
        Ok(network) => network.warnings().iter().for_each(print),
        Err(error) => {
            let diagnostic = error.diagnostic().expect("the input could be read");
            assert!(diagnostic.place().is_some(), "no place: {diagnostic}");
            print(diagnostic);
        }
    }
}
