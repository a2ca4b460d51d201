//! One run's dealings with the outside: standard error, progress, Ctrl-C and output files.

use std::{
    cell::RefCell,
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
    sync::{
        Arc, Once,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::{answer::Answer, diagnostic, hints::with_hint};
use crate::{
    base::{Code, Control, Diagnostic, Error, Result, threads, wording::counted},
    bundled,
    input::ColumnChoices,
    render::{
        Format, Picture, Printer,
        file::{self, Content, Writer},
        forms::Forms,
        text::{in_memory, printable},
    },
};

/// A run shorter than this shows no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);
const PROGRESS_TICK: Duration = Duration::from_millis(100);
/// More warnings than this at once are counted, not shown.
const MAX_WARNINGS: usize = 10;

pub(super) struct Session {
    started: Instant,
    control: Control,
    bar: ProgressBar,
    catching: Once,
    /// Whether there is work that a first Ctrl-C can stop with a result.
    is_working: Arc<AtomicBool>,
    writer: Writer,
    ends_process: bool,
    colour: bool,
    /// In a hosted run, what would have gone to the standard streams.
    answer: Option<RefCell<Answer>>,
}

impl Session {
    pub fn new(ends_process: bool) -> Self {
        let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        let bar = ProgressBar::with_draw_target(Some(1000), ProgressDrawTarget::hidden());
        Self {
            started: Instant::now(),
            control: Control::new(),
            bar,
            catching: Once::new(),
            is_working: Arc::default(),
            writer: Writer::default(),
            ends_process,
            colour,
            answer: None,
        }
    }

    /// One that keeps all it would show, for a program that cancels the work through `control`.
    pub fn hosted(control: Control, spared: &[PathBuf]) -> Self {
        Self { control, writer: Writer::sparing(spared), answer: Some(RefCell::default()), ..Self::new(false) }
    }

    pub fn is_hosted(&self) -> bool {
        self.answer.is_some()
    }

    pub fn into_answer(self) -> Answer {
        Answer { inputs: self.writer.into_inputs(), ..self.answer.unwrap_or_default().into_inner() }
    }

    /// In a hosted run, keeps a result in every form, with its caveats.
    pub fn keep(&self, printer: &Printer<'_>, format: Format) {
        let Some(answer) = self.answer.as_ref().filter(|_| !self.was_interrupted()) else { return };
        let mut answer = answer.borrow_mut();
        let shortfalls = printer.remarks(Format::Json).map(|text| Diagnostic::new(Code::Incomplete, text));
        answer.warnings.extend(shortfalls);
        answer.notes.extend(printer.remarks(Format::Csv).map(str::to_owned));
        answer.forms = Some(Forms::new(printer, format));
    }

    /// A control that Ctrl-C cancels and that drives the progress bar. Until this is called,
    /// and on a second press, Ctrl-C ends the process at once.
    pub fn control(&self, time_limit: Option<Duration>) -> Control {
        if !self.is_hosted() && !self.is_working.swap(true, Ordering::Relaxed) {
            self.catch_interrupt();
            self.show_progress_later();
        }
        let bar = self.bar.clone();
        let control = self.control.clone().with_progress(move |stage, fraction| {
            bar.set_message(printable(stage).into_owned());
            bar.set_position((fraction * 1000.0) as u64);
        });
        match time_limit {
            Some(limit) => control.with_time_limit(limit.saturating_sub(self.started.elapsed())),
            None => control,
        }
    }

    fn catch_interrupt(&self) {
        let (control, is_working) = (self.control.clone(), Arc::clone(&self.is_working));
        let on_press = move || {
            if control.is_cancelled() || !is_working.load(Ordering::Relaxed) {
                file::abandon_and_exit(super::INTERRUPTED.into());
            }
            control.cancel();
        };
        self.catching.call_once(|| {
            // A handler whose thread failed to start would swallow Ctrl-C. With none, it keeps its usual meaning.
            if threads::can_start(1) {
                let _ = ctrlc::set_handler(on_press);
            }
        });
    }

    fn show_progress_later(&self) {
        if !io::stderr().is_terminal() {
            return;
        }
        let (bar, wait) = (self.bar.clone(), PROGRESS_DELAY.saturating_sub(self.started.elapsed()));
        // With no thread to draw it, there is no bar.
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(wait);
            if let Ok(style) = ProgressStyle::with_template("{elapsed:>4} [{bar:24}] {msg}")
                && !bar.is_finished()
            {
                bar.set_style(style.progress_chars("=> "));
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while !bar.is_finished() {
                    bar.tick();
                    thread::sleep(PROGRESS_TICK);
                }
            }
        });
    }

    pub fn was_interrupted(&self) -> bool {
        self.control.is_cancelled()
    }

    /// Records files that were read, which no output may then replace.
    pub fn protect(&mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) {
        self.writer.spare(inputs);
    }

    /// Passes on what a reader said of its input.
    pub fn relay(&self, notes: &[String], warnings: &[Diagnostic]) {
        notes.iter().for_each(|note| self.note(note));
        self.warn(warnings);
    }

    pub fn warn(&self, warnings: &[Diagnostic]) {
        if let Some(answer) = &self.answer {
            return answer.borrow_mut().warnings.extend_from_slice(warnings);
        }
        for warning in warnings.iter().take(MAX_WARNINGS) {
            self.tell(&diagnostic::warning(&with_hint(warning), self.colour));
        }
        if warnings.len() > MAX_WARNINGS {
            self.note(&format!(
                "{}; `gridrel check` lists them",
                counted(warnings.len() - MAX_WARNINGS, "more warning")
            ));
        }
    }

    pub fn note(&self, note: &str) {
        match &self.answer {
            Some(answer) => answer.borrow_mut().notes.push(note.to_owned()),
            None => self.tell(&format!("note: {}", printable(note))),
        }
    }

    pub fn fail(&self, error: &Error) {
        self.bar.finish_and_clear();
        self.tell(&diagnostic::error(
            &error.diagnostic().map_or_else(|| Diagnostic::new(Code::Output, error.to_string()), with_hint),
            self.colour,
        ));
        if let Error::Io { action: "read", path, .. } = error
            && let Some(example) = path.file_name().and_then(|name| bundled::find(name.to_str()?).ok())
        {
            self.note(&format!(
                "that is a bundled study; write it out with `gridrel example {} -o {}`",
                example.name(),
                example.file()
            ));
        }
    }

    fn tell(&self, text: &str) {
        // With standard error closed there is nobody left to tell.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{text}"));
    }

    /// Fails if `path` is an input or a read-only file.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        named(Some(path)).map_or(Ok(()), |path| self.writer.destination(path).map(drop))
    }

    /// Ends the progress bar, and sees that Ctrl-C leaves no temporary file.
    ///
    /// Every input has been read by now, so a `--column` that fitted none is refused before any result is written.
    pub fn writer(&self) -> Result<&Writer> {
        ColumnChoices::check_all_used()?;
        self.bar.finish_and_clear();
        if !self.is_hosted() {
            self.catch_interrupt();
        } else if self.was_interrupted() {
            // The host has stopped waiting, and expects no file.
            return Err(Diagnostic::new(Code::Output, "the run was cancelled").into());
        }
        Ok(&self.writer)
    }

    /// Writes text to a file, whole or not at all, or with no path or `-`, to standard output.
    pub fn write(&self, path: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let (writer, path) = (self.writer()?, named(path));
        let Some(answer) = &self.answer else { return writer.write(Content::Text, path, fill) };
        let text = in_memory(fill);
        path.map_or(Ok(()), |path| writer.write(Content::Text, Some(path), |out| out.write_all(text.as_bytes())))?;
        answer.borrow_mut().document = Some(text);
        Ok(())
    }

    /// As [`write_picture`](Self::write_picture), for a picture that no [`keep`](Self::keep) holds.
    pub fn write_map(&self, map: Picture, as_png: bool, path: Option<&Path>) -> Result<()> {
        if !self.is_hosted() || named(path).is_some() {
            self.write_picture(&map, as_png, path)?;
        }
        self.answer.iter().zip([map]).for_each(|(answer, map)| answer.borrow_mut().map = Some(map));
        Ok(())
    }

    pub fn write_picture(&self, picture: &Picture, as_png: bool, path: Option<&Path>) -> Result<()> {
        if as_png {
            self.warn(picture.png_warning().as_slice());
        }
        picture.write(self.writer()?, named(path), as_png)
    }

    /// Frees `value`, unless the process is about to end: freeing a large grid would only delay that.
    /// A host does not wait for it either.
    pub fn discard<T: Send + 'static>(&self, value: T) {
        if self.ends_process {
            std::mem::forget(value);
        } else if self.is_hosted() {
            rayon::spawn(|| drop(value));
        }
    }
}

/// The path, unless it stands for standard output.
pub(super) fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|&path| path != Path::new("-"))
}
