//! The orders, from CSV: a row for each, with its dates, its price of lateness and its work at each stage.

use super::sheet::{Row, table};
use super::{Plant, keyword};
use crate::clock::{Bare, Slashes};
use crate::support::cli::Result;
use crate::support::source::Source;

/// The headings of the columns that are no stage. Errors use the first of each.
const NAME: &[&str] = &["order", "order id", "order no", "order number", "job", "name", "id"];
const FAMILY: &[&str] = &["family", "product family", "material"];
const RELEASE: &[&str] = &["release", "release date", "earliest start"];
const DUE: &[&str] = &["due", "due date", "deadline"];
const COST: &[&str] = &["cost per hour", "cost per hour late", "late cost per hour"];
const IGNORED: &[&str] = &[
    "",
    "customer",
    "product",
    "description",
    "quantity",
    "note",
    "notes",
    "comment",
    "comments",
    "remarks",
];

pub struct Order {
    pub name: String,
    pub family: usize,
    pub release: i64,
    pub due: i64,
    /// What it costs to be late.
    pub cents_per_hour: i64,
    /// At least one.
    pub steps: Vec<Step>,
}

pub struct Step {
    pub stage: usize,
    /// In minutes, and positive.
    pub work: i64,
}

struct Columns {
    name: usize,
    family: usize,
    release: Option<usize>,
    due: usize,
    cost: usize,
    stages: Vec<usize>,
}

impl Columns {
    fn of(header: &Row, plant: &Plant) -> Result<Self> {
        let mut headings = Vec::from_iter(header.cells.iter().map(|cell| Some(keyword(cell))));
        let mut take = |names: &[&str]| {
            let column =
                names.iter().find_map(|&name| headings.iter().position(|own| own.as_deref() == Some(name)));
            column
                .inspect(|&column| headings[column] = None)
                .ok_or_else(|| header.error(format!("expected a column `{}`", names[0])))
        };
        let stages = plant.stages.iter().map(|stage| {
            let name = keyword(&stage.name);
            take(&[&name, &format!("{name} min"), &format!("{name} minutes")])
        });
        let stages = stages.collect::<Result<_>>()?;
        let (name, family, due, cost, release) =
            (take(NAME)?, take(FAMILY)?, take(DUE)?, take(COST)?, take(RELEASE).ok());
        match headings.iter().position(|heading| heading.as_deref().is_some_and(|heading| !IGNORED.contains(&heading))) {
            Some(column) => Err(header.error(format!(
                "the column {:?} is repeated, or is no stage of the plant; name it `notes` to have it ignored",
                header.cell(column)
            ))),
            None => Ok(Self { name, family, release, due, cost, stages }),
        }
    }
}

pub fn orders(source: &Source, plant: &Plant) -> Result<Vec<Order>> {
    let has =
        |row: &Row, names: &[&str]| row.cells.iter().any(|cell| names.contains(&keyword(cell).as_str()));
    let (header, rows) = table(source, |row| has(row, NAME) && has(row, DUE))?
        .ok_or_else(|| format!("{}: expected a header with the columns `order` and `due`", source.name))?;
    let columns = Columns::of(&header, plant)?;
    let dates = rows
        .iter()
        .flat_map(|row| columns.release.into_iter().chain([columns.due]).map(|column| row.cell(column)));
    let (slashes, mut orders) = (Slashes::of(dates), Vec::<Order>::new());
    let is_total = |row: &&Row| {
        let first = row.cells.iter().find(|cell| !cell.is_empty()).map(|cell| keyword(cell));
        matches!(first.as_deref(), Some("total" | "totals" | "sum")) && row.cell(columns.due).is_empty()
    };
    for row in rows.iter().filter(|row| !is_total(row)) {
        let order = order(row, &header, &columns, plant, slashes)?;
        if orders.iter().any(|other| other.name == order.name) {
            return Err(row.error(format!("the order {:?} is listed twice", order.name)));
        }
        orders.push(order);
    }
    if orders.is_empty() {
        return Err(format!("{} has no orders", source.name).into());
    }
    Ok(orders)
}

fn order(row: &Row, header: &Row, columns: &Columns, plant: &Plant, slashes: Slashes) -> Result<Order> {
    let fault = |column: usize, cause: String| {
        row.error(format!("column `{}`: {cause}; the line was taken for an order", header.cell(column)))
    };
    let name = row.cell(columns.name).to_owned();
    if name.is_empty() {
        return Err(fault(columns.name, "the cell is empty".to_owned()));
    }
    if row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty()) {
        return Err(
            row.error("this line has more cells than the header; put quotes round a cell with a comma")
        );
    }
    let family = row.cell(columns.family);
    let family =
        (plant.families.iter().position(|known| keyword(known) == keyword(family))).ok_or_else(|| {
            fault(columns.family, format!("expected one of {}, found {family:?}", plant.families.join(", ")))
        })?;
    let minute = |column: usize, bare| {
        plant.clock.read(row.cell(column), bare, slashes).map_err(|cause| fault(column, cause))
    };
    let release = columns.release.filter(|&column| !row.cell(column).is_empty());
    let release = release.map_or(Ok(0), |column| minute(column, Bare::Start))?.max(0);
    let due = minute(columns.due, Bare::End)?;
    let cents_per_hour = cents(row.cell(columns.cost)).map_err(|cause| fault(columns.cost, cause))?;

    let (mut steps, mut ready) = (Vec::new(), release);
    for (stage, &column) in columns.stages.iter().enumerate() {
        let work = minutes(row.cell(column)).map_err(|cause| fault(column, cause))?;
        let ends = plant.stages[stage]
            .machines
            .iter()
            .filter_map(|&machine| plant.machines[machine].open.end_of(ready, work));
        ready = ends.min().ok_or_else(|| {
            let from = plant.clock.show(ready);
            fault(
                column,
                format!("no machine is open for {work} minutes between {from} and the end of the plan"),
            )
        })?;
        steps.extend((work > 0).then_some(Step { stage, work }));
    }
    if steps.is_empty() {
        return Err(row.error(format!("the order {name:?} has no work at any stage")));
    }
    Ok(Order { name, family, release, due, cents_per_hour, steps })
}

/// A number with up to two decimals after a point or a comma, in hundredths. `1.200` could be either of two numbers.
fn hundredths(text: &str) -> Option<i64> {
    let (whole, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let is_plain =
        decimals.len() <= 2 && whole.bytes().chain(decimals.bytes()).all(|digit| digit.is_ascii_digit());
    let (whole, decimals) = (whole.parse::<u32>().ok()?, format!("{decimals:0<2}").parse::<u32>().ok()?);
    is_plain.then(|| 100 * i64::from(whole) + i64::from(decimals))
}

fn cents(cell: &str) -> std::result::Result<i64, String> {
    let cents = hundredths(cell.trim_matches(['€', '$', '£', ' ']));
    cents.ok_or_else(|| {
        format!("expected an amount such as 1250.50, with no mark for thousands, found {cell:?}")
    })
}

/// Whole minutes, or hours and minutes as `1:30`. An empty cell or a dash is no work.
fn minutes(cell: &str) -> std::result::Result<i64, String> {
    let whole = |text: &str| hundredths(text).filter(|number| number % 100 == 0).map(|number| number / 100);
    let minutes = match Vec::from_iter(cell.split(':'))[..] {
        ["" | "-" | "\u{2013}"] => Some(0),
        [minutes] => whole(minutes),
        [hours, minutes] | [hours, minutes, "00"] => whole(hours)
            .zip(whole(minutes).filter(|&minutes| minutes < 60))
            .map(|(hours, minutes)| 60 * hours + minutes),
        _ => None,
    };
    minutes.ok_or_else(|| format!("expected minutes such as 90 or 1:30, found {cell:?}"))
}
