//! Tests of the heap and the links. Each runs on all three collectors unless it says otherwise.

// Nearly every line here uses the raw interface, on objects fetched since the last collection point.
#![allow(clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn)]

mod containers;
mod cycles;
mod drops;
mod ephemerons;
mod evacuation;
mod exhaustion;
mod finalizers;
mod graph;
mod link_lists;
mod links;
mod memory;
mod misuse;
mod mixed_cycles;
mod model;
mod modelled_containers;
mod owned;
mod rig;
mod safe;
mod threads;
mod typed;
mod typed_model;
