//! For each object, how many references C holds, and where it took them.

use std::array::from_fn;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::check::place::calls::{Brief, CallId};
use crate::check::place::sites::{Place, Site, Stack};
use crate::object::{ByAddress, Gil, GilCell, Guarded, Obj};

/// An object keeps this many takes apart. Beyond that, the oldest are merged.
const MOST_TAKES: usize = 16;
const MOST_CANCELLED: usize = 4;
const MOST_RECENT: usize = 256;

/// References that were taken at one site in one call, and that the call did not give up again.
#[derive(Clone, Copy, Guarded)]
pub(crate) struct Take {
    pub(crate) site: Option<Site>,
    pub(crate) call: CallId,
    pub(crate) count: u32,
    pub(crate) at_import: bool,
    /// Whether the call raised. Error paths are where references get lost.
    pub(crate) has_failed: bool,
    /// Where the call last used the API.
    pub(crate) exit: Option<Site>,
    /// Whether a search for leaks has found nothing wrong since.
    pub(crate) is_old: bool,
    /// Later takes of the call that a release cancelled, the last first. It may have meant this one.
    pub(crate) cancelled: [Option<Site>; MOST_CANCELLED],
}

impl Take {
    pub(crate) fn place(&self) -> Option<Place> {
        self.site.map(Site::place)
    }

    fn outlive(&mut self, later: &Self) {
        let all = [later.site].into_iter().chain(later.cancelled).chain(self.cancelled);
        self.cancelled = Default::default();
        for site in all.filter(Option::is_some) {
            let place = self.cancelled.iter_mut().find(|known| known.is_none() || **known == site);
            place.into_iter().for_each(|place| *place = site);
        }
    }

    pub(crate) fn reputation(&self, gil: Gil) -> Reputation {
        let known =
            |place| LEDGER.with_default(gil, |ledger| ledger.reputations.get(&place).copied());
        self.site.map(path).and_then(known).unwrap_or(Reputation::Unknown)
    }
}

/// A place with its callers. A helper's reference is stored or lost by those.
pub(crate) type Path = (Place, Stack);

pub(crate) fn path(site: Site) -> Path {
    (site.place(), site.place().stack)
}

/// An item that a container lent to C.
#[derive(Clone, Copy, Guarded)]
pub(crate) struct Borrow {
    pub(crate) container: Obj,
    pub(crate) site: Option<Site>,
    pub(crate) call: CallId,
}

#[derive(Default, Clone, Guarded)]
pub(crate) struct Account {
    /// Takes less releases.
    pub(crate) balance: isize,
    /// Which take a later call releases cannot be known, so these may add up to more.
    pub(crate) takes: SmallVec<[Take; 1]>,
    pub(crate) last_taken: Option<Site>,
    pub(crate) last_released: Option<Site>,
    /// A theft after which the same call released a reference that it had not taken.
    pub(crate) doubted_theft: Option<Site>,
    /// Where a function last stole a reference.
    pub(crate) last_stolen: Option<Site>,
    /// A function that returned the object without having taken a reference in that call.
    pub(crate) returned_untaken: Option<Site>,
    /// The deallocator of the last dead instance that pointed at the object.
    pub(crate) holder_freed: Option<Site>,
    /// How far the pointers in C's memory outnumbered the balance when last searched.
    pub(crate) uncounted_pointers: isize,
    /// How far the balance outnumbered them when a call that took the object was last examined.
    pub(crate) unstored: isize,
    pub(crate) borrowed: Option<Borrow>,
    /// Buffers that C has not released, and where it got the last.
    pub(crate) buffers: isize,
    pub(crate) buffer_taken: Option<Site>,
    /// Pointers that C keeps where no search reaches, as in a capsule.
    pub(crate) entrusted: isize,
    /// Whether the API lent the object when nothing held it any more, as a weak reference can.
    pub(crate) is_spared: bool,
    /// Whether a report has named a cycle that this instance keeps from being freed.
    pub(crate) is_trapped: bool,
    /// Whether it is among the [changed](Ledger::change) ones.
    is_changed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reputation {
    Lost,
    /// A pointer has gone missing, but maybe before the call.
    Doubted,
    Unknown,
    Stored,
}

#[derive(Default, Guarded)]
pub(crate) struct Ledger {
    pub(crate) accounts: HashMap<Obj, Account, ByAddress>,
    /// What became of references that outlived the call which took them, by the place that did.
    pub(crate) reputations: HashMap<Path, Reputation>,
    /// Whether any is [doubted](Reputation::Doubted).
    pub(crate) has_doubts: bool,
    /// The places that reports of leaks have named.
    pub(crate) accused: HashSet<Place>,
    /// The objects whose accounts have changed. Some have been freed, or stand here twice.
    changed: Vec<Obj>,
    /// Objects that running calls have taken, and may still hold.
    pub(crate) recent: Vec<(CallId, Obj)>,
}

pub(crate) static LEDGER: GilCell<Option<Ledger>> = GilCell::new(None);

impl Ledger {
    /// The account of an object, for a change that may call for a search for leaks.
    #[inline]
    pub(crate) fn change(&mut self, object: Obj) -> &mut Account {
        if self.changed.len() > 2 * self.accounts.len() + MOST_RECENT {
            self.retain_changed(|account| account.balance > 0 || account.buffers > 0);
        }
        let account = self.accounts.entry(object).or_default();
        if !std::mem::replace(&mut account.is_changed, true) {
            self.changed.push(object);
        }
        account
    }

    /// Shows each changed account to `keep` once. Those that it refuses count as unchanged.
    pub(crate) fn retain_changed(&mut self, mut keep: impl FnMut(&Account) -> bool) {
        let Self { accounts, changed, .. } = self;
        changed.retain(|object| {
            accounts
                .get_mut(object)
                .is_some_and(|it| std::mem::take(&mut it.is_changed) && keep(it))
        });
        for object in changed {
            accounts.entry(*object).and_modify(|account| account.is_changed = true);
        }
    }
}

pub(crate) fn edit<R>(object: Obj, change: impl FnOnce(&mut Account) -> R) -> R {
    LEDGER.with_default(object.gil(), |ledger| change(ledger.accounts.entry(object).or_default()))
}

pub(crate) fn read<R>(object: Obj, look: impl FnOnce(&Account) -> R) -> Option<R> {
    LEDGER.with_default(object.gil(), |ledger| ledger.accounts.get(&object).map(look))
}

pub(crate) fn balance(object: Obj) -> isize {
    read(object, |account| account.balance).unwrap_or(0)
}

pub(crate) fn take(object: Obj, call: Brief) {
    let site = call.site;
    LEDGER.with_default(object.gil(), |ledger| {
        if ledger.recent.len() < MOST_RECENT && call.is_call && !call.is_import {
            ledger.recent.push((call.id, object));
        }
        let account = ledger.change(object);
        account.balance += 1;
        account.last_taken = site;
        let takes = &mut account.takes;
        let mut same_call = takes.iter_mut().rev().take_while(|take| take.call == call.id);
        if let Some(take) = same_call.find(|take| take.site == site) {
            return take.count = take.count.saturating_add(1);
        }
        if takes.len() == MOST_TAKES {
            merge_one(takes);
        }
        takes.push(Take {
            site,
            call: call.id,
            count: 1,
            at_import: call.is_import,
            has_failed: false,
            exit: None,
            is_old: false,
            cancelled: Default::default(),
        });
    });
}

/// Adds a take to a later one from the same place, or else forgets the oldest.
fn merge_one(takes: &mut SmallVec<[Take; 1]>) {
    fn first_pair<K: PartialEq>(keys: &[K]) -> Option<(usize, usize)> {
        let alike = |first: usize| (first + 1..keys.len()).find(|at| keys[*at] == keys[first]);
        (0..keys.len()).find_map(|first| Some((first, alike(first)?)))
    }
    let sites: [_; MOST_TAKES] = from_fn(|at| (takes[at].site, takes[at].is_old, takes[at].exit));
    // Those from the same line of Python are the quickest to find.
    let pair = first_pair(&sites).or_else(|| {
        let place = |site: Option<Site>| site.map(Site::place);
        first_pair(&sites.map(|(site, is_old, exit)| (place(site), is_old, place(exit))))
    });
    if let Some((first, second)) = pair {
        takes[second].count = takes[second].count.saturating_add(takes[first].count);
    }
    takes.remove(pair.map_or(0, |pair| pair.0));
}

/// Whose reference a release gave up.
#[derive(PartialEq, Eq)]
pub(crate) enum Source {
    ThisCall,
    EarlierCall,
    Nobody,
}

pub(crate) fn release(object: Obj, site: Option<Site>, call: CallId) -> Source {
    LEDGER.with_default(
        object.gil(),
        |Ledger { accounts, reputations, accused, recent, .. }| {
            recent.pop_if(|last| *last == (call, object));
            let Some(account) = accounts.get_mut(&object).filter(|account| account.balance > 0)
            else {
                return Source::Nobody;
            };
            account.balance -= 1;
            account.last_released = site;
            let takes = &mut account.takes;
            // Of the call's own takes it cancels the last, sparing any that is known to leak.
            let is_accused = |take: &Take| {
                !accused.is_empty() && take.place().is_some_and(|place| accused.contains(&place))
            };
            let own = (takes.iter().rposition(|take| take.call == call && !is_accused(take)))
                .or_else(|| takes.iter().rposition(|take| take.call == call));
            if let Some(index) = own {
                takes[index].count -= 1;
                if takes[index].count == 0 {
                    let gone = takes.remove(index);
                    if let Some(earlier) = takes[..index].last_mut().filter(|t| t.call == call) {
                        earlier.outlive(&gone);
                    }
                }
            }
            if account.balance == 0 && !takes.is_empty() {
                let places = takes.drain(..).filter_map(|take| take.site).map(path);
                reputations.extend(places.map(|place| (place, Reputation::Stored)));
            }
            if own.is_some() { Source::ThisCall } else { Source::EarlierCall }
        },
    )
}

pub(crate) fn buffer(exporter: Obj, site: Option<Site>, is_held: bool) {
    LEDGER.with_default(exporter.gil(), |ledger| {
        let account = ledger.change(exporter);
        if is_held {
            account.buffers += 1;
            account.buffer_taken = site;
        } else {
            account.buffers = (account.buffers - 1).max(0);
        }
    });
}

/// Ends the account of an object that is being freed.
pub(crate) fn close(object: Obj) -> Option<Account> {
    LEDGER.with_default(object.gil(), |ledger| ledger.accounts.remove(&object))
}
