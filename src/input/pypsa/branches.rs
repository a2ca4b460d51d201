//! Lines, transformers and links.

use rustc_hash::FxHashMap;

use super::{Reader, is_active};
use crate::{
    base::{Code, Result},
    input::{
        case::{set_impedance, unpadded},
        caveats::Caveat,
        frame::{Frame, Row},
    },
    model::{Branch, BranchKind, SourceId},
};

const NO_CAPACITY: Caveat = Caveat {
    code: Code::OutOfService,
    noun: "branch",
    message: "out of service: {n} with a capacity of 0, which in PyPSA carries nothing",
    help: "if it is built, give its s_nom or p_nom; inf is no limit",
};
const NUM_PARALLEL: Caveat = Caveat {
    code: Code::Ignored,
    noun: "branch",
    message: "num_parallel is an electrical equivalent and no count, so each row stays one component for {n}",
    help: "to make several that fail apart and share the rating, give their number in a column circuits",
};
const UNBUILT: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "branch",
    message: "counted as built, as PyPSA does: {n} marked under_construction",
    help: "to leave one out, set its active to False",
};
const LOPSIDED: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "link",
    message: "the larger of its two limits serves in both directions for {n}",
    help: "only ratings depend on this; to keep the limits apart, make two one-way links",
};
const FURTHER_BUS: Caveat = Caveat {
    code: Code::Ignored,
    noun: "link",
    message: "the electric buses after bus1 are left out of {n}",
    help: "to count such a bus, give it a link or a generator of its own",
};
const CONVERTER: Caveat = Caveat {
    code: Code::Ignored,
    noun: "link",
    message: "left out: {mw} in {n} between electricity and another carrier",
    help: "what such a link draws or supplies is not counted; add a load or a generator in its place",
};

fn circuits(row: Row<'_>) -> Result<usize> {
    row.circuits(if row.text("circuits").is_some() { "circuits" } else { "parallel" })
}

/// How many components the tables make.
pub(super) fn count(frames: &[Frame]) -> Result<usize> {
    frames.iter().flat_map(Frame::rows).try_fold(0_usize, |count, row| Ok(count.saturating_add(circuits(row)?)))
}

impl Reader<'_> {
    /// A name that two tables use is qualified, as in a folder of tables: `lines:2`.
    pub(super) fn add_branches(&mut self, frames: &[Frame]) -> Result<()> {
        let mut uses: FxHashMap<&str, u8> = FxHashMap::default();
        frames.iter().flat_map(Frame::rows).for_each(|row| *uses.entry(row.key()).or_default() += 1);
        for frame in frames {
            frame.remark(&mut self.case.network);
            for row in frame.rows() {
                let id =
                    if uses[row.key()] > 1 { format!("{}s:{}", frame.noun, row.key()) } else { row.key().to_owned() };
                self.add_branch(frame, row, id)?;
            }
        }
        Ok(())
    }

    fn add_branch(&mut self, frame: &Frame, row: Row<'_>, id: String) -> Result<()> {
        let (label, in_service) = (row.text("osm_name").and_then(unpadded), is_active(row)?);
        let length_km = row.amount("length")?.filter(|&km| km > 0.0 && km.is_finite());
        let mut branch = Branch {
            source_id: SourceId::within(
                id.strip_suffix(row.key()).and_then(|table| table.strip_suffix(':')),
                row.key(),
            ),
            id: id.into(),
            in_service,
            kind: match frame.noun {
                "line" => Some(BranchKind::Line),
                "transformer" => Some(BranchKind::Transformer),
                _ => None,
            },
            ..Branch::new(self.bus_in(row, "bus0")?, self.bus_in(row, "bus1")?).described(label, length_km)
        };
        let rating = match frame.noun {
            "link" => self.link_rating(frame, row, &mut branch)?,
            _ => self.wire_rating(frame, row)?,
        };
        // No limit, times a share of 0, is no capacity either.
        let rating = if rating.is_nan() { 0.0 } else { rating };
        let electric_ends = branch.ends().filter(|&end| self.is_electric(end)).count();
        let mut caveat = |holds: bool, caveat| {
            if holds && branch.in_service {
                self.case.caveats.add_power(caveat, &branch.id, rating, row.place());
            }
        };
        caveat(electric_ends == 1, &CONVERTER);
        caveat(electric_ends == 2 && rating == 0.0, &NO_CAPACITY);
        caveat(rating > 0.0 && row.flag("under_construction", false)?, &UNBUILT);
        let is_counted = row.text("circuits").or(row.text("parallel")).is_some();
        caveat(rating > 0.0 && !is_counted && row.number_or("num_parallel", 1.0)? != 1.0, &NUM_PARALLEL);
        branch.in_service &= rating > 0.0;
        let circuits = circuits(row)?;
        set_impedance(&mut branch, |branch| self.set_impedance(branch, frame.noun, row, circuits));
        row.values().apply_to_branch(&mut branch, &row, &mut self.case.network.warnings)?;
        self.case.add_circuits(branch, circuits, rating / circuits as f64, row.place())
    }

    fn wire_rating(&mut self, frame: &Frame, row: Row<'_>) -> Result<f64> {
        let mut nominal = self.nominal(frame, row, "s_nom")?;
        // A standard type sets a transformer's s_nom, and is named for it: "160 MVA 380/110 kV".
        if nominal == 0.0 && frame.noun == "transformer" && !row.flag("s_nom_extendable", false)? {
            let size = row.text("type").and_then(|name| name.split_once(" MVA")?.0.parse::<f64>().ok());
            nominal = size.filter(|&size| size > 0.0).unwrap_or(0.0);
        }
        Ok(nominal * row.amount("s_max_pu")?.unwrap_or(1.0))
    }

    /// Also gives the link its direction.
    fn link_rating(&mut self, frame: &Frame, row: Row<'_>, link: &mut Branch) -> Result<f64> {
        let (forward, back) = (row.number_or("p_max_pu", 1.0)?.max(0.0), (-row.number_or("p_min_pu", 0.0)?).max(0.0));
        link.one_way = forward == 0.0 || back == 0.0;
        if forward == 0.0 && back > 0.0 {
            link.reverse();
        }
        if link.in_service && link.ends().all(|end| self.is_electric(end)) && !link.one_way && forward != back {
            self.case.caveats.add(&LOPSIDED, &link.id, row.place());
        }
        let mut further = (2..).map(|port| format!("bus{port}")).take_while(|column| frame.has(column));
        let is_electric = |name| self.case.network.node_named(name).is_some_and(|bus| self.is_electric(bus));
        if link.in_service && further.any(|column| row.text(&column).is_some_and(is_electric)) {
            self.case.caveats.add(&FURTHER_BUS, &link.id, row.place());
        }
        Ok(self.nominal(frame, row, "p_nom")? * forward.max(back))
    }
}
