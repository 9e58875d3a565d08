//! Elements, supports and loads.
