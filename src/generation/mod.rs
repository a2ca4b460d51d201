//! Capacity outage tables, adequacy and reserve.
