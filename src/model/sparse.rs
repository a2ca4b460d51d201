//! Data that most elements of a large grid do not have.

use std::{
    fmt,
    ops::{Deref, DerefMut},
};

/// A type whose default can be lent without being built.
pub trait Blank: Default + 'static {
    const BLANK: &'static Self;
}

/// A `T` that takes the room of one pointer until it is first borrowed for writing.
#[derive(Clone, Default)]
pub struct Sparse<T>(Option<Box<T>>);

impl<T: Blank> Sparse<T> {
    pub const NONE: Self = Self(None);

    /// Sets a field if a value is given, and otherwise takes no room.
    pub fn overlay<V>(&mut self, field: impl FnOnce(&mut T) -> &mut Option<V>, given: Option<V>) {
        if given.is_some() {
            *field(self) = given;
        }
    }
}

impl<T: Blank + fmt::Debug> fmt::Debug for Sparse<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, f)
    }
}

impl<T: Blank> Deref for Sparse<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().unwrap_or(T::BLANK)
    }
}

impl<T: Blank> DerefMut for Sparse<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.get_or_insert_default()
    }
}
