//! Reading the members of collections.

use super::{At, handler, instance};
use crate::semantics::scalar::Ty;
use crate::semantics::{Frame, import_collection, price};
use crate::threaded::machine::{HINTS, Machine};
use crate::threaded::op::{Detail, Exit, Handler, Op, PathKey};
use crate::value::{List, ListKind, RawValue, ValueRef};

/// The handler that follows a path from the slot `source`, or from that input before it is imported.
pub fn path(ty: Ty, of_input: bool) -> Handler {
    if of_input { instance!(read_path<true>, ty, of 9) } else { instance!(read_path<false>, ty, of 9) }
}

#[inline(always)]
fn root<'a>(of_input: bool, op: &Op, frame: &Frame<'a, '_>) -> ValueRef<'a> {
    if of_input { frame.input(op.source.into()) } else { frame.slot(op.source) }
}

#[inline(always)]
fn member_at(list: &List, position: i64, counts_from_end: bool) -> Option<&RawValue> {
    list.get(
        usize::try_from(if position < 0 && counts_from_end {
            position + list.len() as i64
        } else {
            position
        })
        .ok()?,
    )
}

#[inline(always)]
fn is_ordered(list: &List) -> bool {
    !matches!(list.kind(), ListKind::Set(_))
}

handler! {
    /// Serves where each key lies where it last did, and nothing needs importing.
    fn read_path<const TY: usize, const OF_INPUT: bool>(machine, op, at, frame) {
        let follow = || {
            let (ValueRef::Shared(mut value), Detail::Path(keys)) = (root(OF_INPUT, op, frame), &op.detail) else { return None };
            for step in keys {
                let (summary, member) = match (value, &step.key) {
                    (RawValue::Map(map), Some(key)) => {
                        (map.summary(), map.get_at(machine.hints[usize::from(step.hint) % HINTS] as usize, key)?)
                    }
                    (RawValue::List(list), None) if is_ordered(list) => {
                        (list.summary(), member_at(list, step.position, step.counts_from_end)?)
                    }
                    _ => return None,
                };
                if OF_INPUT && summary.contents.intersects(machine.foreign_to_paths) {
                    return None;
                }
                value = member;
            }
            (!OF_INPUT || TY != Ty::Any as usize || !value.has_contents(machine.foreign)).then_some(value)
        };
        match follow() {
            Some(value) => at.deliver::<TY>(machine, op, value.into()),
            None => at.hand_over(machine, op, search_path::<TY, OF_INPUT>),
        }
    }
}

handler! {
    #[inline(never)]
    fn search_path<const TY: usize, const OF_INPUT: bool>(machine, op, at, frame) {
        let (found, member) = work_on_path(OF_INPUT, machine, op, frame);
        conclude::<TY>(at, machine, op, found, member)
    }
}

/// How a search ended. With its member, it is returned in two registers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Search {
    Found,
    Fails,
    /// Only the general rule can say.
    Unclear,
}

static NULL: RawValue = RawValue::Null;

#[inline(always)]
fn conclude<'a, const TY: usize>(
    at: At<'a, '_, '_>,
    machine: &mut Machine,
    op: &Op,
    search: Search,
    member: &'a RawValue,
) -> Exit {
    match search {
        Search::Found => at.after_call().deliver::<TY>(machine, op, member.into()),
        Search::Fails => at.after_call().throw(machine, op),
        Search::Unclear => at.miss(),
    }
}

/// What it means that a collection has no such member.
#[inline(always)]
fn or_absent<'a>(member: Option<&'a RawValue>, step: &PathKey) -> (Search, &'a RawValue) {
    (
        if member.is_some() || step.absent_is_null { Search::Found } else { Search::Fails },
        member.unwrap_or(&NULL),
    )
}

#[inline(always)]
fn of_no_collection(is_null: bool, step: &PathKey) -> (Search, &'static RawValue) {
    (if is_null && !step.absent_is_null { Search::Fails } else { Search::Unclear }, &NULL)
}

#[inline(never)]
fn work_on_path<'a>(
    of_input: bool,
    machine: &mut Machine,
    op: &Op,
    frame: &Frame<'a, '_>,
) -> (Search, &'a RawValue) {
    let (program, root) = (&machine.executable.program, root(of_input, op, frame));
    let Detail::Path(keys) = &op.detail else { return (Search::Unclear, &NULL) };
    let ValueRef::Shared(mut value) = root else { return of_no_collection(root.is_null(), &keys[0]) };
    if of_input && value.has_contents(machine.foreign_to_paths) {
        if value.depth() > program.limits.nesting() {
            return (Search::Unclear, &NULL);
        }
        value = import_collection(program.rules, value);
    }
    for step in keys {
        let member = match (value, &step.key) {
            (RawValue::Map(map), Some(key)) => {
                let hint = &mut machine.hints[usize::from(step.hint) % HINTS];
                map.get_at(*hint as usize, key).or_else(|| {
                    *hint = map.position_of(key)? as u32;
                    value.member_at(*hint as usize)
                })
            }
            (RawValue::List(list), None) if is_ordered(list) => {
                member_at(list, step.position, step.counts_from_end)
            }
            _ => return of_no_collection(value.is_null(), step),
        };
        match or_absent(member, step) {
            (Search::Found, member) => value = member,
            failure => return failure,
        }
    }
    let is_foreign = of_input && value.has_contents(machine.foreign);
    (Search::Found, if is_foreign { import_collection(program.rules, value) } else { value })
}

/// The handler that reads a member of the slot `source`, at a key that is no constant.
pub fn member(ty: Ty) -> Handler {
    instance!(read_member, ty, of 9)
}

handler! {
    fn read_member<const TY: usize>(machine, op, at, frame) {
        let (found, member) = work_on_member(op, frame);
        conclude::<TY>(at, machine, op, found, member)
    }
}

#[inline(never)]
fn work_on_member<'a>(op: &'a Op, frame: &Frame<'a, '_>) -> (Search, &'a RawValue) {
    let Detail::Member(member) = &op.detail else { return (Search::Unclear, &NULL) };
    let (target, key, step) = (frame.slot(op.source), frame.get(&member.0), &member.1);
    match (target, key, key.as_str()) {
        (ValueRef::Shared(RawValue::Map(map)), _, Some(key)) if key.len() < price::SMALL => {
            or_absent(map.get(key), step)
        }
        (ValueRef::Shared(RawValue::List(list)), ValueRef::Int(position) | ValueRef::Count(position), _)
            if is_ordered(list) =>
        {
            or_absent(member_at(list, position, step.counts_from_end), step)
        }
        _ => of_no_collection(target.is_null() && key.scalar_heap_size() < price::SMALL, step),
    }
}
