//! A routing problem as both file formats give it. Distances and times are whole numbers of a [`Unit`].

/// With coordinates and times up to this, no route's length comes near the limits of the solver.
const LARGEST: f64 = 1e9;

/// The most places of a file.
pub const MOST_PLACES: usize = 20_000;

pub struct Day {
    pub unit: Unit,
    pub places: Vec<Place>,
    /// The distance from each place to each, if the file lists them. A distance is also a travel time.
    pub table: Vec<Vec<i64>>,
    /// The places that are no depots.
    pub customers: Vec<usize>,
    pub vans: Vec<Van>,
}

#[derive(Clone, Default)]
pub struct Place {
    /// What the file calls it.
    pub number: usize,
    pub x: f64,
    pub y: f64,
    pub demand: i64,
    /// What is picked up. A route makes all its deliveries first, and at least one.
    pub backhaul: i64,
    /// Service starts from `ready` to `due`. For a depot, these are when vehicles may leave and must be back.
    pub ready: i64,
    pub due: Option<i64>,
    pub service: i64,
    /// When its goods can leave the depot.
    pub release: i64,
    /// What it costs to leave it out, if it may be.
    pub prize: Option<i64>,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Van {
    pub depot: usize,
    pub capacity: i64,
    pub fixed_cost: i64,
    /// For each unit of distance.
    pub rate: i64,
    pub longest_shift: Option<i64>,
    pub longest_distance: Option<i64>,
    /// The places at which it may reload, and how often at each.
    pub reload_depots: Vec<usize>,
    pub most_reloads: usize,
    /// By place, whether it may serve it. Empty if it may serve all.
    pub serves: Vec<bool>,
}

/// How distances are rounded. Each collection of instances has its own convention, on which its best costs depend.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Whole,
    /// The only one that cuts off rather than rounds.
    Tenths,
    Thousandths,
}

impl Unit {
    pub fn scale(self) -> i64 {
        match self {
            Self::Whole => 1,
            Self::Tenths => 10,
            Self::Thousandths => 1000,
        }
    }

    /// A number of units, as the file would have it.
    pub fn show(self, amount: i64) -> String {
        match self.scale() {
            1 => amount.to_string(),
            scale => {
                format!("{}.{:0digits$}", amount / scale, amount % scale, digits = scale.ilog10() as usize)
            }
        }
    }

    /// A time, a distance or a cost from a file, which errors call `what`.
    pub fn read(self, what: &str, word: &str) -> Result<i64, String> {
        let units = real(word).map(|amount| self.scale() as f64 * amount);
        let units = units.filter(|units| *units >= 0.0 && (units - units.round()).abs() < 1e-3);
        let decimals = match self {
            Self::Whole => "no decimals",
            Self::Tenths => "at most one decimal",
            Self::Thousandths => "at most three decimals",
        };
        let expected = || format!("expected {what} from 0 to {LARGEST} with {decimals}, found {word:?}");
        units.map(|units| units.round() as i64).ok_or_else(expected)
    }

    pub fn between(self, a: &Place, b: &Place) -> i64 {
        let scale = self.scale() as f64;
        let (dx, dy) = (scale * a.x - scale * b.x, scale * a.y - scale * b.y);
        ((dx * dx + dy * dy).sqrt() + if self == Self::Tenths { 0.0 } else { 0.5 }) as i64
    }
}

fn real(word: &str) -> Option<f64> {
    word.parse::<f64>().ok().filter(|value| value.abs() <= LARGEST)
}

pub fn coordinate(word: &str) -> Result<f64, String> {
    real(word).ok_or_else(|| format!("expected a coordinate within ±{LARGEST}, found {word:?}"))
}

impl Day {
    pub fn distance(&self, from: usize, to: usize) -> i64 {
        match self.table.get(from) {
            Some(row) if from != to => row[to],
            _ => self.unit.between(&self.places[from], &self.places[to]),
        }
    }

    /// Whether anything costs but distance.
    pub fn has_other_costs(&self) -> bool {
        self.vans.iter().any(|van| (van.fixed_cost, van.rate) != (0, 1))
            || self.places.iter().any(|place| place.prize.is_some())
    }
}
