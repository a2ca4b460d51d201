//! The risk of planned outages.
