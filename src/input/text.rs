//! Bytes to text, under every reader.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
    sync::Arc,
};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::FILE_BYTES;
use crate::base::{Code, Diagnostic, Error, Place, Result, SourceFile};

const SAVE_AS_UTF8: &str = "save the file as UTF-8 (in Excel, \"CSV UTF-8\")";

/// What messages call the input at this path.
pub(super) fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

/// The bytes of a file, or of standard input for `-`, within the size limit.
pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::io("read", name_of(path), error);
    let within_limit = |size| FILE_BYTES.check(size).map_err(|error| error.or_at(Place::named(name_of(path))));
    // A pipe or a device has no size, so the reading itself is bounded too.
    let most = FILE_BYTES.max as u64 + 1;
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        io::stdin().lock().take(most).read_to_end(&mut bytes).map_err(failed)?;
    } else {
        let file = File::open(path).map_err(failed)?;
        let size = usize::try_from(file.metadata().map_err(failed)?.len()).unwrap_or(usize::MAX);
        within_limit(size)?;
        bytes.reserve_exact(size + 1);
        file.take(most).read_to_end(&mut bytes).map_err(failed)?;
    }
    within_limit(bytes.len())?;
    Ok(bytes)
}

/// Decodes any encoding, drops a byte-order mark, and ends every line with `\n`.
///
/// A legacy code page can only be guessed, so it gets a warning that shows a line as it was read.
pub(super) fn decode(name: &str, bytes: Vec<u8>, warnings: &mut Vec<Diagnostic>) -> Result<Arc<SourceFile>> {
    let (text, guessed) = match unicode_form(&bytes) {
        Some(form) => {
            let damaged = format!("the file starts as {}, but the rest is damaged or is not text", form.name());
            let refusal = || Place::named(name).about(Code::Unreadable, damaged, SAVE_AS_UTF8);
            (form.decode(bytes).ok_or_else(refusal)?, None)
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => {
                let (text, guess) = guess(error.as_bytes(), error.utf8_error().valid_up_to());
                (text, Some(guess))
            }
        },
    };
    let file = from_string(name, text);
    if let Some(guess) = guessed {
        let first = file.text.char_indices().find(|(_, letter)| !letter.is_ascii());
        warnings.push(
            Diagnostic::new(Code::Encoding, format!("the file is not UTF-8, so it was read as {guess}"))
                .with_help(format!("if names look wrong, {SAVE_AS_UTF8}"))
                .at(first.map(|(at, letter)| Place::bytes(&file, at..at + letter.len_utf8()))),
        );
    }
    Ok(file)
}

/// The text of a file that is not valid UTF-8, and what it was taken for.
fn guess(bytes: &[u8], first_invalid: usize) -> (String, &'static str) {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    // Text in a code page is seldom valid UTF-8 by chance, so this is UTF-8 that another editor has added to.
    if sound >= 2 * stray {
        let mended = |stray| WINDOWS_1252.decode_without_bom_handling(stray).0;
        let parts = bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), mended(chunk.invalid())]);
        return (parts.collect(), "UTF-8 mixed with windows-1252");
    }
    let encoding = code_page(bytes, first_invalid);
    (encoding.decode_without_bom_handling(bytes).0.into_owned(), encoding.name())
}

/// As [`decode`], for text that is already decoded.
pub(super) fn from_string(name: &str, mut text: String) -> Arc<SourceFile> {
    // DOS programs end a file with Ctrl-Z, and some pad it with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    // Files that were joined together have marks in the middle as well.
    if !text.is_ascii() && text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    if text.contains('\r') {
        text = with_line_feeds(&text);
    }
    Arc::new(SourceFile { name: name.to_owned(), text })
}

/// CR LF, CR, and the CR CR LF of a file that was converted twice, each as LF.
fn with_line_feeds(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let ended = line.strip_suffix('\n');
        let body = ended.map_or(line, |body| body.trim_end_matches('\r'));
        for (index, part) in body.split('\r').enumerate() {
            result.push_str(if index > 0 { "\n" } else { "" });
            result.push_str(part);
        }
        result.extend(ended.map(|_| '\n'));
    }
    result
}

#[derive(Clone, Copy)]
enum UnicodeForm {
    Standard(&'static Encoding),
    /// With the byte order's way of reading four bytes.
    Utf32(fn([u8; 4]) -> u32),
}

impl UnicodeForm {
    fn name(self) -> &'static str {
        match self {
            Self::Standard(encoding) => encoding.name(),
            Self::Utf32(_) => "UTF-32",
        }
    }

    fn decode(self, bytes: Vec<u8>) -> Option<String> {
        match self {
            Self::Standard(encoding) if encoding == UTF_8 => String::from_utf8(bytes).ok(),
            Self::Standard(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(Into::into)
            }
            Self::Utf32(number) => match bytes.as_chunks() {
                (letters, []) => letters.iter().map(|&letter| char::from_u32(number(letter))).collect(),
                _ => None,
            },
        }
    }
}

/// The form that a byte-order mark declares, or that the zero bytes of UTF-16 give away.
fn unicode_form(bytes: &[u8]) -> Option<UnicodeForm> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => return Some(UnicodeForm::Utf32(u32::from_le_bytes)),
        [0, 0, 0xfe, 0xff, ..] => return Some(UnicodeForm::Utf32(u32::from_be_bytes)),
        _ => {}
    }
    let unmarked = || {
        let pairs = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
        let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
        let is_high_byte = |side: usize| 4 * zeros(side) > pairs.len() && zeros(side) > 8 * zeros(1 - side);
        [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| is_high_byte(side)).map(|(_, form)| form)
    };
    Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(unmarked).map(UnicodeForm::Standard)
}

/// The likeliest code page, judged by the stretch that starts near the first byte that is not UTF-8.
fn code_page(bytes: &[u8], first_invalid: usize) -> &'static Encoding {
    const SAMPLE: usize = 1 << 18;
    let line_start = bytes[..first_invalid].iter().rposition(|&byte| byte == b'\n').unwrap_or(0);
    let rest = &bytes[line_start.max(first_invalid.saturating_sub(SAMPLE / 2))..];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&rest[..rest.len().min(SAMPLE)], rest.len() <= SAMPLE);
    detector.guess(None, Utf8Detection::Deny)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "from,to\nMünchen,Düsseldorf Süd\n";

    fn decoded(bytes: impl IntoIterator<Item = u8>) -> (String, usize) {
        let mut warnings = Vec::new();
        let file = decode("test", bytes.into_iter().collect(), &mut warnings).unwrap();
        (file.text.clone(), warnings.len())
    }

    #[test]
    fn every_unicode_form_reads_the_same_with_or_without_a_mark() {
        let marked = format!("\u{feff}{TEXT}");
        for text in [TEXT, &marked] {
            assert_eq!(decoded(text.bytes()), (TEXT.to_owned(), 0));
            assert_eq!(decoded(text.encode_utf16().flat_map(u16::to_le_bytes)), (TEXT.to_owned(), 0));
            assert_eq!(decoded(text.encode_utf16().flat_map(u16::to_be_bytes)), (TEXT.to_owned(), 0));
        }
        assert_eq!(decoded(marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes())).0, TEXT);
    }

    #[test]
    fn a_code_page_is_guessed_with_a_warning() {
        let arabic = "from,to\nمحطة السليمانية,محطة أربيل الشمالية\n";
        for (text, encoding) in [(TEXT, WINDOWS_1252), (arabic, encoding_rs::WINDOWS_1256)] {
            assert_eq!(decoded(encoding.encode(text).0.into_owned()), (text.to_owned(), 1));
        }
    }

    #[test]
    fn a_stray_byte_does_not_spoil_the_rest() {
        assert_eq!(decoded(TEXT.bytes().chain(*b"K\xf6ln")), (format!("{TEXT}Köln"), 1));
    }

    #[test]
    fn any_line_end_becomes_a_line_feed() {
        assert_eq!(decoded(*b"a\r\nb\rc\r\r\nd\n\re\r\x1a").0, "a\nb\nc\nd\n\ne\n");
    }

    #[test]
    fn damaged_files_are_refused() {
        for bytes in [&b"\xff\xfea\0b"[..], b"\xef\xbb\xbfa\xff"] {
            assert!(decode("test", bytes.to_vec(), &mut Vec::new()).is_err());
        }
    }
}
