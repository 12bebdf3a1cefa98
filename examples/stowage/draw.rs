//! Draws a loaded bay as seen from astern.

use std::io::{self, Write};

use crate::bay::{Bay, Container, HIGH_CUBE, Plan, STACKS};

pub fn draw(bay: &Bay, plan: &Plan, out: &mut dyn Write) -> io::Result<()> {
    let port =
        |slot: Option<usize>| slot.map_or(".".to_owned(), |number| bay.containers[number].port.to_string());
    let cell = |[fore, aft]: [Option<usize>; 2]| match fore.map(|number| bay.containers[number]) {
        Some(Container { length: 40, height: HIGH_CUBE, port, .. }) => format!("[##{port}##]"),
        Some(Container { length: 40, port, .. }) => format!("[  {port}  ]"),
        None if aft.is_none() => ".   ".to_owned(),
        _ => format!("[{}] [{}]", port(fore), port(aft)),
    };
    let weight = |stack: usize| {
        let holds = |number| plan.iter().any(|tier| tier[stack].contains(&Some(number)));
        let held = (0..bay.containers.len()).filter(|&number| holds(number));
        held.map(|number| bay.containers[number].weight).sum()
    };
    let tonnes = |kilograms: u32| format!("{:.1} t", f64::from(kilograms) / 1000.0);

    let mut line = |label: &str, cells: [String; STACKS]| {
        writeln!(out, "{label:6}{}", cells.map(|cell| format!("{cell:>8}")).concat().trim_end())
    };
    for (tier, cells) in plan.iter().enumerate().rev() {
        line(&format!("tier {}", tier + 1), cells.map(cell))?;
    }
    line("weight", std::array::from_fn(|stack| tonnes(weight(stack))))?;
    line("limit", bay.stacks.each_ref().map(|stack| tonnes(stack.weight_limit)))?;
    writeln!(out, "\nDigits are ports. [  1  ] is forty feet long, [##1##] a high-cube, [1] twenty feet.")
}
