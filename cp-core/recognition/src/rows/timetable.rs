//! Finds a timetable: integer variables over few values that several `all_different` or `!=` constraints each hold apart.
//! An `all_different` over `stride * slot + room` gives their rooms.

use std::sync::Arc;

use arcwise_structures::rows::{BoundTimetable, CellVariable, Event, ROOMS, SLOTS, Timetable};
use rustc_hash::FxHashMap;

use super::forms::Inequality;
use crate::domain::saturate;
use crate::form::{Comparison, Form};
use crate::graph::Outline;
use crate::view::{Affine, IntVar};

/// The most slots and rooms, and the most pairs of them.
const MAX_VALUES: i64 = 1024;
const MAX_PLACES: i128 = 1 << 20;
/// The most short sums on a slot that are searched for its quotients.
const MAX_SUMS: usize = 32;
/// Complete search settles fewer events than this at once.
const MIN_EVENTS: usize = 6;

/// A view as `stride * slot + factor * room + shift`.
struct Booking {
    slot: usize,
    stride: i128,
    room: Option<(i128, usize)>,
    shift: i128,
}

pub(super) fn find(outline: &Outline) -> Option<BoundTimetable<Affine>> {
    let domains = &outline.domains;
    let is_slot = |view: &Affine| {
        let [min, max] = domains.bounds_of(view.base.index());
        (view.factor, view.shift) == (1, 0) && max.saturating_sub(min) < MAX_VALUES
    };
    let is_open = |view: &&Affine| !domains.is_fixed(**view);
    // Each as its variables, and whether they use up all their values.
    let mut cliques: Vec<(Vec<usize>, bool)> = Vec::new();
    let mut of_rooms: Option<Vec<Booking>> = None;
    for form in &outline.forms {
        if let Form::AllDifferent { views, except: None, .. } = form {
            let open = Vec::from_iter(views.iter().filter(is_open).copied());
            let bookings = open.iter().map(|&view| booking(outline, view)).collect::<Option<Vec<_>>>();
            if let Some(bookings) = bookings.filter(|all| all.iter().any(|one| one.room.is_some())) {
                of_rooms = of_rooms.filter(|known| known.len() >= bookings.len()).or(Some(bookings));
            } else if open.len() > 1 && open.iter().all(is_slot) {
                let (min, max) = domains.hull(views.iter().copied());
                cliques.push((
                    open.iter().map(|view| view.base.index()).collect(),
                    max.abs_diff(min) < views.len() as u64,
                ));
            }
        } else if let Form::Linear(sum) = form
            && let (&[(a @ (1 | -1), x), (b, y)], Comparison::NotEqual, 0) =
                (&sum.terms[..], sum.comparison, sum.bound)
            && a == -b
            && domains.is_true(sum.guard)
            && [x, y].map(Affine::of).iter().all(|view| is_open(&view) && is_slot(view))
        {
            cliques.push((vec![x.index(), y.index()], false));
        }
        (!outline.should_stop()).then_some(())?;
    }
    let (mut variables, mut events) = (Vec::new(), FxHashMap::default());
    let mut timetable = Timetable::default();
    for (clique, _) in &cliques {
        let mut event = |&var: &usize| {
            *events.entry(var).or_insert_with(|| {
                variables.push(var);
                variables.len() as u32 - 1
            })
        };
        timetable.cliques.push(&Vec::from_iter(clique.iter().map(&mut event)));
    }
    // Events in one clique each are a permutation, and cliques that are all full are a Latin square.
    let memberships = timetable.cliques.item_count() + of_rooms.as_ref().map_or(0, Vec::len);
    let has_room_to_move = cliques.iter().any(|clique| !clique.1);
    (outline.cost.is_some()
        && variables.len() >= MIN_EVENTS
        && 2 * memberships >= 3 * variables.len()
        && has_room_to_move)
        .then_some(())?;
    let (first, last) = domains.hull(variables.iter().map(|&var| IntVar::internal(var)));
    (last.saturating_sub(first) < MAX_VALUES).then_some(())?;
    let slots: Arc<[i64]> = (first..=last).collect();
    timetable.slots = slots.len();
    let decision = |block: usize, event: usize, var: usize, values: Arc<[i64]>| CellVariable {
        block: block as u32,
        cell: event as u32,
        variable: Affine::of(IntVar::internal(var)),
        values,
    };
    let mut decisions = Vec::new();
    for (event, &var) in variables.iter().enumerate() {
        let allowed = domains.domain_of(var).values().map(|value| (value - first) as u16).collect();
        timetable.events.push(Event { slots: allowed, rooms: Vec::new(), stride: 0 });
        decisions.push(decision(SLOTS, event, var, Arc::clone(&slots)));
    }
    // Each event's room variable, its stride, and the view's value for each room at the first slot.
    let mut placed = Vec::from_iter(variables.iter().map(|_| None));
    let mut is_room = FxHashMap::default();
    for mut booking in of_rooms.into_iter().flatten() {
        if let Some((factor, room)) = booking.room.filter(|room| events.contains_key(&room.1)) {
            (booking.room, booking.slot, booking.stride) =
                (Some((booking.stride, booking.slot)), room, factor);
        }
        let is_own =
            |room: (i128, usize)| !events.contains_key(&room.1) && is_room.insert(room.1, ()).is_none();
        let Some(&event) =
            events.get(&booking.slot).filter(|_| booking.stride > 0 && booking.room.is_none_or(is_own))
        else {
            continue;
        };
        let (factor, rooms) = booking
            .room
            .map_or((0, vec![0]), |(factor, var)| (factor, domains.domain_of(var).values().collect()));
        let keys = Vec::from_iter(
            rooms
                .iter()
                .map(|&room| booking.shift + booking.stride * i128::from(first) + factor * i128::from(room)),
        );
        placed[event as usize] = Some((booking.room.map(|room| (room.1, rooms)), booking.stride, keys));
    }
    let ends = placed.iter().flatten().flat_map(|(_, stride, keys)| {
        keys.iter().map(move |&key| (key, key + stride * i128::from(last - first + 1)))
    });
    let ends: Vec<(i128, i128)> = ends.collect();
    let least = ends.iter().map(|end| end.0).min().unwrap_or(0);
    let places = ends.iter().map(|end| end.1 - least).max().unwrap_or(0);
    (places <= MAX_PLACES).then_some(())?;
    timetable.places = places as usize;
    for (number, (event, placed)) in timetable.events.iter_mut().zip(placed).enumerate() {
        let Some((room, stride, keys)) = placed else { continue };
        (event.rooms, event.stride) = (keys.iter().map(|key| (key - least) as u32).collect(), stride as u32);
        decisions.extend(room.map(|(var, values)| decision(ROOMS, number, var, values.into())));
    }
    let (mut derived, mut known) = (Vec::new(), FxHashMap::<Vec<i64>, Arc<[i64]>>::default());
    let is_decision = |var: usize| events.contains_key(&var) || is_room.contains_key(&var);
    for (event, &var) in variables.iter().enumerate() {
        let tables = quotients(outline, var, &is_decision, &slots);
        derived.extend(tables.into_iter().map(|(var, values)| {
            decision(
                SLOTS,
                event,
                var,
                Arc::clone(known.entry(values).or_insert_with_key(|values| values[..].into())),
            )
        }));
        (!outline.should_stop()).then_some(())?;
    }
    Some(BoundTimetable { timetable: Arc::new(timetable), decisions, derived })
}

/// The quotients and remainders of a slot by constants, each with its value by slot. They are lowered to
/// `slot == k * q + r` with `r` below `k`, or to `k * q <= slot` and `slot < k * (q + 1)`.
fn quotients(
    outline: &Outline,
    slot: usize,
    is_decision: &dyn Fn(usize) -> bool,
    slots: &[i64],
) -> Vec<(usize, Vec<i64>)> {
    let is_short = |form: &&Form| matches!(form, Form::Linear(sum) if sum.terms.len() <= 3);
    let sums =
        outline.forms_on(slot).filter(is_short).filter_map(|form| Inequality::of(form, &outline.domains));
    // Each as `sign * slot + Σ others (comparison) bound`.
    let sums = Vec::from_iter(
        sums.filter(|sum| sum.guard.is_none())
            .filter_map(|mut sum| {
                let sign = sum
                    .terms
                    .remove(sum.terms.iter().position(|term| term.1 == slot && term.0.abs() == 1)?)
                    .0;
                sum.terms.iter().all(|term| !is_decision(term.1)).then_some((i128::from(sign), sum))
            })
            .take(MAX_SUMS),
    );
    let table =
        |value: &dyn Fn(i128) -> i128| Vec::from_iter(slots.iter().map(|&slot| saturate(value(slot.into()))));
    let mut tables = Vec::new();
    for &(sign, Inequality { ref terms, comparison, bound, .. }) in &sums {
        match (&terms[..], comparison) {
            (&[(k @ 2.., q)], Comparison::AtMost) => {
                let is_opposite = |(other_sign, other): &(i128, Inequality)| {
                    (*other_sign, other.comparison) == (-sign, comparison)
                        && other.terms == [(-k, q)]
                        && bound + other.bound < k.into()
                };
                if sums.iter().any(is_opposite) {
                    tables.push((q, table(&|slot| (bound - sign * slot).div_euclid(k.into()))));
                }
            }
            (&[(k, q), (unit @ (1 | -1), r)] | &[(unit @ (1 | -1), r), (k, q)], Comparison::Equal) => {
                let ([least, most], k) = (outline.domains.bounds_of(r).map(i128::from), i128::from(k));
                if most - least < k.abs() {
                    let remainder =
                        |slot: i128| least + (i128::from(unit) * (bound - sign * slot) - least).rem_euclid(k);
                    tables.push((
                        q,
                        table(&|slot| (bound - sign * slot - i128::from(unit) * remainder(slot)) / k),
                    ));
                    tables.push((r, table(&remainder)));
                }
            }
            _ => {}
        }
    }
    tables
}

/// A view of one small variable, or of the total of two. The slot is taken to be the first.
fn booking(outline: &Outline, view: Affine) -> Option<Booking> {
    let (domains, total, factor) = (&outline.domains, view.base.index(), i128::from(view.factor));
    let is_small = |var: usize| domains.size_of(var) <= MAX_VALUES as u64;
    let is_definition = |form: &&Form| matches!(form, Form::Linear(sum) if sum.is_equation() && sum.terms.len() == 3 && sum.terms[2].1.index() == total);
    let plain = is_small(total).then_some(Booking {
        slot: total,
        stride: factor,
        room: None,
        shift: view.shift.into(),
    });
    let Some(sum) =
        outline.forms_on(total).take(8).find(is_definition).and_then(|form| Inequality::of(form, domains))
    else {
        return plain;
    };
    let [ref parts @ .., (own @ (1 | -1), _)] = sum.terms[..] else { return plain };
    let part =
        |&(coefficient, var): &(i64, usize)| (-factor * i128::from(own) * i128::from(coefficient), var);
    let ((stride, slot), shift) =
        (part(parts.first()?), i128::from(view.shift) + factor * i128::from(own) * sum.bound);
    let is_modest = parts.iter().all(|term| is_small(term.1) && part(term).0.abs() <= MAX_PLACES)
        && shift.abs() < 1 << 90;
    is_modest.then_some(Booking { slot, stride, room: parts.get(1).map(part), shift })
}
