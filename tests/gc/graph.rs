//! Brute-force answers about a graph of numbered objects.

use std::collections::BTreeSet;

pub type Ids = BTreeSet<usize>;

/// `starts` and all that they reach.
pub fn reach(
    children: &impl Fn(usize) -> Vec<usize>,
    starts: impl IntoIterator<Item = usize>,
) -> Ids {
    let (mut seen, mut stack) = (Ids::new(), Vec::from_iter(starts));
    while let Some(id) = stack.pop() {
        if seen.insert(id) {
            stack.extend(children(id));
        }
    }
    seen
}

/// The finalizable members of each strongly connected component that no member of `dead` outside
/// it reaches. `dead` is the dead finalizable objects.
pub fn leading_components(children: &impl Fn(usize) -> Vec<usize>, dead: &Ids) -> BTreeSet<Ids> {
    let reaches: Vec<(usize, Ids)> = dead.iter().map(|&id| (id, reach(children, [id]))).collect();
    let leading = reaches.iter().filter_map(|(id, below)| {
        let above: Ids = reaches.iter().filter(|(_, all)| all.contains(id)).map(|r| r.0).collect();
        above.is_subset(below).then_some(above)
    });
    leading.collect()
}

/// Checks that `due` has at most one object of each leading component, and nothing else. With
/// `complete`, exactly one.
pub fn check_order(
    children: &impl Fn(usize) -> Vec<usize>,
    dead: &Ids,
    due: &[usize],
    complete: bool,
) {
    let mut components = leading_components(children, dead);
    for id in due {
        let component = components.iter().find(|component| component.contains(id)).cloned();
        components.remove(&component.unwrap_or_else(|| panic!("{id} is due out of order")));
    }
    assert!(!complete || components.is_empty(), "nothing is due in {components:?}");
}
