//! The attributes that nodes and branches have in every format.
