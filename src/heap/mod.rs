//! The managed heap.
