//! PSS/E RAW files.
