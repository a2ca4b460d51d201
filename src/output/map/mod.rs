//! The grid as a picture.
