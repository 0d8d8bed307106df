//! Where the checker hears of things: the headers, the API, the allocators, signals and the bridge.

pub(crate) mod allocators;
pub(crate) mod api;
pub(crate) mod bridge;
pub(crate) mod burial;
pub(crate) mod crash;
pub(crate) mod events;
pub(crate) mod loading;
mod signals;
mod traits;

use super::books::blocks;
use crate::object::observer;

/// Turns the checker on for good. The bridge must not have started.
pub(super) fn start() {
    blocks::start();
    signals::start();
    loading::start();
    api::start();
    events::start();
    observer::install(&bridge::Checker);
}
