//! Reading the members of collections.

use super::{At, handler, instance};
use crate::semantics::scalar::Ty;
use crate::semantics::{Frame, check_import, import_collection, price};
use crate::threaded::machine::{HINTS, Machine};
use crate::threaded::op::{Detail, Exit, Handler, Op, Step};
use crate::value::{Key, List, ListKind, RawValue, Types, ValueRef, have_same_ends};

/// The handler for one step of a path, from the slot `source` or from that input before it is imported.
pub fn step(ty: Ty, of_input: bool, key: Option<&str>) -> Handler {
    macro_rules! by_source {
        ($handler:ident $(, $later:tt)?) => {
            if of_input { instance!($handler<true $(, $later)?>, ty, of 9) } else { instance!($handler<false $(, $later)?>, ty, of 9) }
        };
    }
    match key.map(ends_of) {
        None => by_source!(read_position),
        Some(Some(0)) => by_source!(read_field, 0),
        Some(Some(8)) => by_source!(read_field, 8),
        Some(Some(_)) => by_source!(read_field, 16),
        Some(None) => by_source!(search),
    }
}

/// How many bytes at both ends of a key must be compared, besides its digest.
pub fn ends_of(key: &str) -> Option<usize> {
    [(Key::DIGESTED_BYTES, 0), (16, 8), (32, 16)]
        .into_iter()
        .find(|&(most, _)| key.len() <= most)
        .map(|(_, ends)| ends)
}

#[inline(always)]
fn root<'a>(of_input: bool, op: &Op, frame: &Frame<'a, '_>) -> ValueRef<'a> {
    if of_input { frame.input(op.source.into()) } else { frame.slot(op.source) }
}

#[inline(always)]
fn member_at<'a>(list: &'a List, position: i64, step: &Step) -> Option<&'a RawValue> {
    let position = if position < 0 && step.counts_from_end { position + list.len() as i64 } else { position };
    list.get(usize::try_from(position).ok()?)
}

#[inline(always)]
fn is_ordered(list: &List) -> bool {
    !matches!(list.kind(), ListKind::Set(_))
}

/// The member that a step reads, if its key lies where it last did and nothing needs importing.
/// Comparing `ENDS` bytes at both ends covers the key.
#[inline(always)]
pub fn field<'a, const OF_INPUT: bool, const ENDS: usize>(
    machine: &Machine,
    op: &'a Op,
    frame: &Frame<'a, '_>,
) -> Option<(&'a RawValue, Types, &'a Step)> {
    let root = if OF_INPUT {
        &frame.inputs.get(usize::from(op.source))?.0
    } else {
        frame.slots.get(usize::from(op.source))?
    };
    let (&ValueRef::Shared(RawValue::Map(map)), Detail::Step(types, digest, step)) = (root, &op.detail)
    else {
        return None;
    };
    if OF_INPUT && map.summary().contents.intersects(machine.foreign_to_paths) {
        return None;
    }
    let hint = machine.hints[usize::from(op.spill.0) % HINTS];
    Some((map.get_at(hint as usize, *digest, |own| is_key::<ENDS>(own, step))?, *types, step))
}

handler! {
    #[inline(never)]
    pub fn read_field<const TY: usize, const OF_INPUT: bool, const ENDS: usize>(machine, op, at, frame) {
        if let Some((member, types, step)) = field::<OF_INPUT, ENDS>(machine, op, frame)
            && is_ready::<TY>(member, types, step)
        {
            return at.deliver_member::<TY>(machine, op, member);
        }
        at.hand_over(machine, op, search::<TY, OF_INPUT>)
    }
}

handler! {
    fn read_position<const TY: usize, const OF_INPUT: bool>(machine, op, at, frame) {
        if let (ValueRef::Shared(RawValue::List(list)), Detail::Step(types, position, step)) = (root(OF_INPUT, op, frame), &op.detail)
            && !(OF_INPUT && list.summary().contents.intersects(machine.foreign_to_paths))
            && is_ordered(list)
            && let Some(member) = member_at(list, *position as i64, step)
            && is_ready::<TY>(member, *types, step)
        {
            return at.deliver_member::<TY>(machine, op, member);
        }
        at.hand_over(machine, op, search::<TY, OF_INPUT>)
    }
}

#[inline(always)]
fn is_key<const ENDS: usize>(own: &[u8], step: &Step) -> bool {
    ENDS == 0 || step.key.as_ref().is_some_and(|key| have_same_ends::<ENDS>(own, key.text().as_bytes()))
}

/// Whether a member can be given as it is. Unboxing checks the rest.
#[inline(always)]
fn is_ready<const TY: usize>(member: &RawValue, types: Types, step: &Step) -> bool {
    TY != Ty::Any as usize
        || (types - Types::LIST - Types::MAP).has_variant(member.variant())
        || (types.has_variant(member.variant()) && !member.has_contents(step.foreign))
}

handler! {
    #[inline(never)]
    fn search<const TY: usize, const OF_INPUT: bool>(machine, op, at, frame) {
        let (found, member) = work_on_step(OF_INPUT, machine, op, frame);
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
        Search::Found => at.after_call().deliver_member::<TY>(machine, op, member),
        Search::Fails => at.after_call().throw(machine, op),
        Search::Unclear => at.miss(),
    }
}

/// What it means that a collection has no such member.
#[inline(always)]
fn or_absent<'a>(member: Option<&'a RawValue>, step: &Step) -> (Search, &'a RawValue) {
    (
        if member.is_some() || step.absent_is_null { Search::Found } else { Search::Fails },
        member.unwrap_or(&NULL),
    )
}

#[inline(always)]
fn of_no_collection(is_null: bool, step: &Step) -> (Search, &'static RawValue) {
    (if is_null && !step.absent_is_null { Search::Fails } else { Search::Unclear }, &NULL)
}

#[inline(never)]
fn work_on_step<'a>(
    of_input: bool,
    machine: &mut Machine,
    op: &Op,
    frame: &Frame<'a, '_>,
) -> (Search, &'a RawValue) {
    let (program, root) = (&machine.executable.program, root(of_input, op, frame));
    let Detail::Step(types, word, step) = &op.detail else { return (Search::Unclear, &NULL) };
    let ValueRef::Shared(mut value) = root else { return of_no_collection(root.is_null(), step) };
    if of_input && value.has_contents(machine.foreign_to_paths) {
        if value.depth() > program.limits.nesting()
            || check_import(program.rules, value, &program.limits).is_err()
        {
            return (Search::Unclear, &NULL);
        }
        value = import_collection(program.rules, value);
    }
    let member = match (value, &step.key) {
        (RawValue::Map(map), Some(key)) => map.position_of(key).and_then(|position| {
            machine.hints[usize::from(op.spill.0) % HINTS] = position as u32;
            value.member_at(position)
        }),
        (RawValue::List(list), None) if is_ordered(list) => member_at(list, *word as i64, step),
        _ => return of_no_collection(value.is_null(), step),
    };
    match or_absent(member, step) {
        (Search::Found, member) if !types.has_variant(member.variant()) => (Search::Unclear, &NULL),
        (Search::Found, member) if member.has_contents(step.foreign) => {
            (Search::Found, import_collection(program.rules, member))
        }
        other => other,
    }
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
            or_absent(member_at(list, position, step), step)
        }
        _ => of_no_collection(target.is_null() && key.scalar_heap_size() < price::SMALL, step),
    }
}
