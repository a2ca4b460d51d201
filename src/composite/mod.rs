//! Generation, competing loads and branch ratings together.
