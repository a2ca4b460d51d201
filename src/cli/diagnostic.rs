//! Errors and warnings as a terminal shows them: the message, the line at fault, and the cure.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{
    base::Diagnostic,
    render::text::{WIDTH, harmless, printable},
};

pub(crate) fn error(error: &Diagnostic, colour: bool) -> String {
    render(Level::ERROR, error, colour)
}

pub(crate) fn warning(warning: &Diagnostic, colour: bool) -> String {
    render(Level::WARNING, warning, colour)
}

/// The line at fault with its mark, and no message or cure.
pub(super) fn excerpt(diagnostic: &Diagnostic) -> Option<String> {
    let place = diagnostic.place().filter(|place| place.excerpt().is_some())?;
    let bare = error(&Diagnostic::new(diagnostic.code(), "").at(place.clone()), false);
    Some(bare.lines().skip(3).collect::<Vec<_>>().join("\n"))
}

fn render(level: Level<'_>, diagnostic: &Diagnostic, colour: bool) -> String {
    let mut group = Group::with_title(level.primary_title(printable(diagnostic.message())));
    if let Some(place) = diagnostic.place() {
        group = match place.excerpt().zip(place.line()) {
            Some(((text, marked), line)) => {
                let [start, end] = [marked.start, marked.end].map(|at| harmless(&text[..at]).len());
                group.element(
                    Snippet::source(harmless(text))
                        .line_start(line)
                        .path(printable(place.file()))
                        .annotation(AnnotationKind::Primary.span(start..end)),
                )
            }
            None => group.element(Origin::path(printable(&place.to_string()).into_owned())),
        };
    }
    if let Some(help) = diagnostic.help() {
        group = group.element(Level::HELP.message(printable(help)));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.term_width(WIDTH).render(&[group]);
    if diagnostic.place().is_some() {
        return text;
    }
    // With no place there is nothing for the margin's bar to lead to.
    let (title, help) = (text.lines().next(), text.lines().skip(2));
    title.into_iter().chain(help).collect::<Vec<_>>().join("\n")
}
