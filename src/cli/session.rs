//! One run's dealings with the outside: standard error, progress, Ctrl-C and output files.

use std::{
    fs,
    io::{self, BufWriter, IsTerminal, Write},
    path::{Path, PathBuf},
    process,
    sync::Once,
    thread,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::{
    bundled,
    control::Control,
    error::{Diagnostic, Error, Result},
    output::{diagnostic, file, text::printable},
    wording::counted,
};

/// A run shorter than this shows no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);
/// More warnings than this at once are counted, not shown.
const MOST_WARNINGS: usize = 10;

pub(super) struct Session {
    started: Instant,
    control: Control,
    bar: ProgressBar,
    watching: Once,
    inputs: Vec<PathBuf>,
    colour: bool,
}

impl Session {
    pub fn new() -> Self {
        let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        let bar = ProgressBar::with_draw_target(Some(1000), ProgressDrawTarget::hidden());
        Self {
            started: Instant::now(),
            control: Control::new(),
            bar,
            watching: Once::new(),
            inputs: Vec::new(),
            colour,
        }
    }

    /// A control that Ctrl-C cancels and that drives the progress bar. Until this is called,
    /// and on a second press, Ctrl-C ends the process at once.
    pub fn control(&self, time_limit: Option<Duration>) -> Control {
        self.watching.call_once(|| {
            self.catch_interrupt();
            self.show_progress_later();
        });
        let bar = self.bar.clone();
        let control = self.control.clone().with_progress(move |stage, fraction| {
            bar.set_message(stage.to_owned());
            bar.set_position((fraction * 1000.0) as u64);
        });
        match time_limit {
            Some(limit) => control.with_time_limit(limit.saturating_sub(self.started.elapsed())),
            None => control,
        }
    }

    fn catch_interrupt(&self) {
        let control = self.control.clone();
        // Should this fail, Ctrl-C keeps its usual meaning.
        let _ = ctrlc::set_handler(move || {
            if control.is_cancelled() {
                process::exit(super::INTERRUPTED.into());
            }
            control.cancel();
        });
    }

    fn show_progress_later(&self) {
        if !io::stderr().is_terminal() {
            return;
        }
        let (bar, wait) = (self.bar.clone(), PROGRESS_DELAY.saturating_sub(self.started.elapsed()));
        thread::spawn(move || {
            thread::sleep(wait);
            if let Ok(style) = ProgressStyle::with_template("{elapsed:>4} [{bar:24}] {msg}")
                && !bar.is_finished()
            {
                bar.set_style(style.progress_chars("=> "));
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(Duration::from_millis(100));
            }
        });
    }

    pub fn was_interrupted(&self) -> bool {
        self.control.is_cancelled()
    }

    /// Records files that were read, which no output may then replace.
    pub fn protect(&mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) {
        self.inputs.extend(inputs.into_iter().filter_map(|path| fs::canonicalize(path).ok()));
    }

    /// Passes on what a reader said of its input.
    pub fn relay(&self, notes: &[String], warnings: &[Diagnostic]) {
        notes.iter().for_each(|note| self.note(note));
        self.warn(warnings);
    }

    pub fn warn(&self, warnings: &[Diagnostic]) {
        for warning in warnings.iter().take(MOST_WARNINGS) {
            self.tell(&diagnostic::warning(warning, self.colour));
        }
        if warnings.len() > MOST_WARNINGS {
            self.note(&format!(
                "{}; `gridrel check` lists them",
                counted(warnings.len() - MOST_WARNINGS, "more warning")
            ));
        }
    }

    pub fn note(&self, note: &str) {
        self.tell(&format!("note: {}", printable(note)));
    }

    pub fn fail(&self, error: &Error) {
        self.bar.finish_and_clear();
        self.tell(&diagnostic::error(error, self.colour));
        if let Error::Io { action: "read", path, .. } = error
            && let Some(example) = path.file_name().and_then(|name| bundled::find(name.to_str()?).ok())
        {
            self.note(&format!(
                "that is a bundled study; write it out with `gridrel example {} -o {}`",
                example.name(),
                example.file
            ));
        }
    }

    fn tell(&self, text: &str) {
        // With standard error closed there is nobody left to tell.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{text}"));
    }

    /// Fails if writing to `path` would replace an input.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        if fs::canonicalize(path).is_ok_and(|path| self.inputs.contains(&path)) {
            return Err(Diagnostic::new(format!(
                "{} is an input of this run, and is never overwritten",
                path.display()
            ))
            .with_help("choose another name for the output")
            .into());
        }
        Ok(())
    }

    /// Writes a file whole or not at all, or with no path or `-`, standard output.
    pub fn write(&self, path: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.bar.finish_and_clear();
        if let Some(path) = path.filter(|&path| path != Path::new("-")) {
            self.check_output(path)?;
            return file::write_whole(path, fill);
        }
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        fill(&mut out).and_then(|()| out.flush()).map_err(|error| Error::io("write", "standard output", error))
    }
}
