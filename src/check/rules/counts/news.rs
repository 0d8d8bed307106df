//! Whether what C has done since the last search for leaks calls for another.

use hashbrown::HashSet;

use super::overdrafts;
use crate::check::books::ledger::{self, Account, LEDGER, Path, Take};
use crate::check::place::calls;
use crate::check::place::sites::{Place, Site};
use crate::host::reclaim::allowance::Need;
use crate::object::{Gil, GilCell, Guarded};

#[derive(Default, Guarded)]
struct News {
    /// The takes that a search has found rightly kept, each with the way by which its call ended.
    sound: HashSet<(Option<Path>, Option<Place>)>,
    /// What has come up since the last search.
    need: Need,
}

static NEWS: GilCell<Option<News>> = GilCell::new(None);

fn way(take: &Take) -> (Option<Path>, Option<Place>) {
    (take.site.map(ledger::path), take.exit.map(Site::place))
}

fn new_takes(account: &Account) -> impl Iterator<Item = &Take> {
    account.takes.iter().filter(|take| !take.is_old)
}

/// Notes what a search has found of an account's new takes.
pub(super) fn note_verdict(gil: Gil, account: &Account, is_sound: bool) {
    NEWS.with_default(gil, |News { sound, .. }| {
        for way in new_takes(account).map(way) {
            _ = if is_sound { sound.insert(way) } else { sound.remove(&way) };
        }
    });
}

/// A search for leaks begins.
pub(super) fn note_search(gil: Gil) {
    NEWS.with_default(gil, |news| news.need = Need::Slight);
}

/// It looks only at the accounts that have changed since it was last asked.
pub(crate) fn need(gil: Gil) -> Need {
    let running = calls::running(gil);
    let is_overdrawn = !overdrafts::due(gil, &running).is_empty();
    NEWS.with_default(gil, |News { sound, need }| {
        LEDGER.with_default(gil, |ledger| {
            ledger.retain_changed(|account| {
                // What running calls hold is passed over, and is still news next time.
                if account.takes.iter().any(|take| running.contains(&take.call)) {
                    return true;
                }
                let is_doubtful = account.returned_untaken.is_some()
                    || new_takes(account).any(|take| !sound.contains(&way(take)));
                if account.buffers > 0 || account.balance > 0 {
                    let is_certain = is_doubtful || account.buffers > 0;
                    *need = (*need).max(if is_certain { Need::Certain } else { Need::Likely });
                }
                false
            })
        });
        if is_overdrawn { Need::Certain } else { *need }
    })
}
