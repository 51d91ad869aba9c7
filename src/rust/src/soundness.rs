//! The rules for environments and code, which reading and writing share and only R can apply.

use std::hash::Hash;

use foldhash::HashMap;

use crate::r::{Kind, Obj};

/// Orders environments so that each comes before its parent. Any that are their own ancestors
/// are left out.
pub fn children_first<T: Copy + Eq + Hash>(parents: &[(T, T)]) -> Vec<usize> {
    let index_of: HashMap<T, usize> = parents.iter().map(|&(child, _)| child).zip(0..).collect();
    let parent_of = |index: usize| index_of.get(&parents[index].1).copied();
    let mut children = vec![0_usize; parents.len()];
    (0..parents.len()).filter_map(parent_of).for_each(|parent| children[parent] += 1);
    let mut order: Vec<usize> = (0..parents.len()).filter(|&index| children[index] == 0).collect();
    let mut done = 0;
    while let Some(&child) = order.get(done) {
        done += 1;
        if let Some(parent) = parent_of(child) {
            children[parent] -= 1;
            order.extend((children[parent] == 0).then_some(parent));
        }
    }
    order
}

pub const OWN_ANCESTOR: &str = "an environment cannot be its own ancestor";

/// Whether code holds a function, other than inside an environment. Such code is not shared:
/// shared code inside shared code could double in size at each level.
pub fn holds_function(code: &[Obj<'_>]) -> bool {
    let mut pending = code.to_vec();
    while let Some(part) = pending.pop() {
        match part.kind() {
            Kind::Closure | Kind::Dots | Kind::Promise => return true,
            Kind::Environment | Kind::ExternalPointer | Kind::WeakReference | Kind::Symbol => {
                continue;
            }
            kind if kind.is_list() => pending.extend(part.items()),
            _ => pending.extend(part.cells().map(|(_, value)| value)),
        }
        pending.extend(part.attributes().into_iter().map(|(_, value)| value));
    }
    false
}
