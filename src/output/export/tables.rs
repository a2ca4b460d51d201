//! A network as tables.
