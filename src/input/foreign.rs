//! Formats that are not read: how each is known, and what to do with it.

use std::path::Path;

use crate::base::{Code, Error, Place};

pub(super) struct Foreign {
    extensions: &'static [&'static str],
    /// Whether a file's first bytes show it, whatever its name.
    starts: fn(&[u8]) -> bool,
    what: &'static str,
    cure: &'static str,
}

const HEAD_BYTES: usize = 4096;

const CGMES: Foreign = Foreign {
    extensions: &["rdf", "cim"],
    starts: |head| is_xml(head) && holds(head, "iec.ch/TC57") || head.starts_with(b"PK") && zips_a_profile(head),
    what: "a CGMES (CIM) model",
    cure: "read it in Python with gridrel.from_pypowsybl(FILE); gridrel.convert can then write it as tables",
};
const OPENDSS: Foreign = Foreign {
    extensions: &["dss"],
    starts: |head| {
        let text = String::from_utf8_lossy(head).to_lowercase();
        text.lines()
            .any(|line| ["new circuit.", "new object=circuit."].iter().any(|s| line.trim_start().starts_with(s)))
    },
    what: "an OpenDSS script",
    cure: "read it in Python with gridrel.from_opendss(FILE); gridrel.convert can then write it as tables",
};

/// The first that fits counts.
const FOREIGN: [Foreign; 10] = [
    CGMES,
    OPENDSS,
    Foreign {
        extensions: &["nc", "h5", "hdf5"],
        starts: |head| [&b"\x89HDF"[..], b"CDF\x01", b"CDF\x02"].iter().any(|mark| head.starts_with(mark)),
        what: "a netCDF or HDF5 file",
        cure: "if it is PyPSA's, read it in Python with gridrel.from_pypsa(FILE), or use its export_to_csv_folder",
    },
    Foreign {
        extensions: &["zip", "7z", "bz2", "xz"],
        starts: |head| head.starts_with(b"\x1f\x8b"),
        what: "a compressed file",
        cure: "unpack it first",
    },
    Foreign {
        extensions: &["mat"],
        starts: |head| head.starts_with(b"MATLAB 5.0 MAT") || head.starts_with(b"MATLAB 7.3 MAT"),
        what: "a binary MATLAB file",
        cure: "save the case as an .m file with MATPOWER's savecase",
    },
    Foreign {
        extensions: &["sav", "rawx"],
        starts: |_| false,
        what: "a PSS/E case in another form than RAW",
        cure: "export it as a RAW file, version 29 to 36",
    },
    Foreign {
        extensions: &["p", "pkl", "pickle"],
        starts: |head| matches!(head, [0x80, 2..=5, ..]),
        what: "a Python pickle",
        cure: "if it is a pandapower network, load it with from_pickle and save it with to_json",
    },
    Foreign {
        extensions: &["pfd", "dgs", "pwb", "epc"],
        starts: |_| false,
        what: "a PowerFactory, PowerWorld or PSLF file",
        cure: "export the case from that program as PSS/E RAW, version 29 to 36",
    },
    Foreign {
        extensions: &["uct", "ucte", "xiidm", "iidm"],
        starts: |head| is_xml(head) && holds(head, "/schema/iidm"),
        what: "a UCTE or PowSyBl file",
        cure: "read it in Python with gridrel.from_pypowsybl(FILE); gridrel.convert can then write it as tables",
    },
    Foreign {
        extensions: &["xml"],
        starts: |head| after_mark(head).starts_with(b"<?xml"),
        what: "an XML file",
        cure: "save the network as tables, or in another format that can be read",
    },
];

/// `extension` is in lower case. The content is not asked where a reader claims the extension,
/// unless it is no text or is XML, since a table's cells may hold any words.
pub(super) fn of_file(extension: &str, is_claimed: bool, bytes: &[u8]) -> Option<&'static Foreign> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let shows = |format: &Foreign| (format.starts)(head) && !(is_claimed && format.what == OPENDSS.what);
    FOREIGN.iter().find(|format| format.extensions.contains(&extension) || shows(format))
}

/// The format of a folder that holds a model in several files.
pub(super) fn of_folder(folder: &Path) -> Option<&'static Foreign> {
    let names =
        std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.file_name().to_string_lossy().to_uppercase());
    let names: Vec<_> = names.collect();
    let any = |holds: fn(&str) -> bool| names.iter().any(|name| holds(name));
    if super::tables::network_files(folder).is_ok_and(|tables| !tables.is_empty()) {
        None
    } else if any(|name| name.ends_with(".DSS")) {
        Some(&OPENDSS)
    } else {
        any(is_profile).then_some(&CGMES)
    }
}

impl Foreign {
    pub(super) fn refusal(&self, place: &Place) -> Error {
        place.error(Code::Unreadable, format!("this is {}, which cannot be read", self.what), self.cure)
    }
}

fn after_mark(head: &[u8]) -> &[u8] {
    head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start()
}

fn is_xml(head: &[u8]) -> bool {
    after_mark(head).starts_with(b"<")
}

fn holds(head: &[u8], text: &str) -> bool {
    head.windows(text.len()).any(|window| window == text.as_bytes())
}

/// CGMES names each file for its profile, as in `grid_EQ.xml`. The name is in capitals.
fn is_profile(name: &str) -> bool {
    let is_known = |word| ["EQ", "SSH", "TP", "SV", "DL", "GL", "DY", "EQBD", "TPBD"].contains(&word);
    (name.ends_with(".XML") || name.ends_with(".ZIP")) && name.split(['_', '-', '.', '/']).any(is_known)
}

/// Whether one of the archive's first entries is a profile. Each entry's header gives its name.
fn zips_a_profile(head: &[u8]) -> bool {
    let name = |entry: &[u8]| {
        let length = u16::from_le_bytes(entry.strip_prefix(b"PK\x03\x04")?.get(22..24)?.try_into().ok()?);
        Some(String::from_utf8_lossy(entry.get(30..30 + usize::from(length))?).to_uppercase())
    };
    (0..head.len()).filter_map(|at| name(&head[at..])).any(|name| is_profile(&name))
}
