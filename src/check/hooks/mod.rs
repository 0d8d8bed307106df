//! Where the checker hears of things: the headers, the API, the allocators, signals and the bridge.

pub(crate) mod allocators;
pub(crate) mod api;
mod array_data;
mod assertions;
pub(crate) mod bridge;
pub(crate) mod bridge_blocks;
pub(crate) mod crash;
pub(crate) mod disorder;
mod duties;
pub(crate) mod events;
mod hunting;
mod judging;
mod loading;
mod signals;
mod traits;

use super::books::{blocks, sanitizer};
use super::rules::memory::touches;
use crate::object::observer;

/// Ends the process in a way that is reported.
extern "C" fn abort() {
    std::process::abort()
}

/// Turns the checker on for good. The bridge must not have started.
pub(super) fn start() {
    blocks::start();
    signals::start();
    sanitizer::listen(touches::note_finding, abort);
    loading::start();
    api::start();
    events::start();
    assertions::start();
    observer::install(&bridge::Checker);
}
