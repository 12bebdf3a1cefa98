//! Bad data is an error that names the item.

use arcwise::expr::{eq, route_length};
use arcwise::routing::{Fleet, Shipment, Stop, Vehicle};
use arcwise::{Builder, ErrorKind, MAX_VALUE, Status};

const MATRIX: [[i64; 2]; 2] = [[0, 3], [4, 0]];

fn van() -> Vehicle {
    Vehicle::starting_at(0)
}

fn with_vehicle(vehicle: Vehicle) -> Fleet {
    Fleet::new(MATRIX).vehicles([van(), vehicle]).stops([Stop::at(1), Stop::at(0)])
}

fn with_stop(stop: Stop) -> Fleet {
    Fleet::new(MATRIX).vehicles([van().capacity([5, 5])]).stops([Stop::at(1), stop])
}

#[test]
fn each_fault_of_a_fleet_is_named() {
    let (ragged, three) =
        (vec![vec![0, 1, 2], vec![1, 0], vec![2, 1, 0]], || with_stop(Stop::at(0)).stops([Stop::at(0)]));
    #[expect(clippy::reversed_empty_ranges)]
    let cases = [
        (Fleet::new(&ragged).vehicles([van()]), "3 rows and columns, but row 1 has length 2"),
        (Fleet::new([vec![0], vec![1, 0]]).vehicles([van()]), "2 rows and columns, but row 0 has length 1"),
        (Fleet::new([[0, 1, 2], [1, 0, 2]]).vehicles([van()]), "3 rows and columns, but got 2 rows"),
        (Fleet::new([[0, -1], [1, 0]]).vehicles([van()]), "the matrix of the fleet has -1 at [0][1]"),
        (Fleet::new([[0, 1], [1_i64 << 58, 0]]).vehicles([van()]), "has 288230376151711744 at [1][0]"),
        (
            Fleet::from_fn(9, |a, b| a as i64 - b as i64).vehicles([van()]).stops([Stop::at(7)]),
            "has -7 at [0][7]",
        ),
        (Fleet::from_fn(-1, |_, _| 1).vehicles([van()]), "the fleet has -1 places"),
        (Fleet::new(MATRIX), "the fleet has no vehicle"),
        (
            with_vehicle(van()).travel_times([[0]]),
            "`travel_times` needs a matrix of 2 rows and columns, but got 1",
        ),
        (with_vehicle(van().travel_times(&ragged)), "`travel_times` of vehicle 1 needs a matrix"),
        (with_vehicle(Vehicle::starting_at(2)), "vehicle 1 starts at place 2, which is not in 0..2"),
        (with_vehicle(van().ending_at(-1)), "vehicle 1 ends at place -1"),
        (with_vehicle(van().capacity([-4])), "vehicle 1 has the capacity -4"),
        (with_vehicle(van().shift(9..=8)), "vehicle 1 has the empty shift 9..=8"),
        (with_vehicle(van().longest_shift(-1)), "vehicle 1 has the longest shift -1"),
        (with_vehicle(van().longest_distance(-1)), "vehicle 1 has the longest distance -1"),
        (with_vehicle(van().rest(-1, 0..9)), "vehicle 1 has the rest time -1"),
        (with_vehicle(van().rest(5, 9..9)), "vehicle 1 has the empty range for a rest 9..=8"),
        (
            with_vehicle(van().rest(5, 9..20).rest(5, 0..=13)),
            "rest 1 of vehicle 1 must start by 13, but those before it last until 14",
        ),
        (with_vehicle(van().reloads_at(5, 1, 0)), "vehicle 1 reloads at place 5"),
        (with_vehicle(van().reloads_at(0, -1, 0)), "vehicle 1 has the number of reloads -1"),
        (
            with_vehicle(van().reloads_at(0, 1, 0).reloads_at(0, 1, 2)),
            "vehicle 1 is given its reloads at place 0 twice",
        ),
        (with_stop(Stop::at(u64::MAX)), "stop 1 is at place 9223372036854775807"),
        (with_stop(Stop::at(0).window(5..=9).window(8..=7)), "stop 1 has the empty window 8..=7"),
        (with_stop(Stop::at(0).window(MAX_VALUE..)), "stop 1 has the time 4611686018427387903 in its window"),
        (with_stop(Stop::at(0).release(i64::MIN)), "in its release"),
        (with_stop(Stop::at(0).service(-2)), "stop 1 has the service time -2"),
        (with_stop(Stop::at(0).pickup([1, MAX_VALUE])), "stop 1 has the pickup 4611686018427387903"),
        (
            with_stop(Stop::at(0).delivery([1])),
            "the delivery of stop 1 has length 1, but the capacity of vehicle 0 has length 2",
        ),
        (three().shipments([Shipment::between(0, 3)]), "shipment 0 has stop 3, which is not in 0..3"),
        (three().shipments([Shipment::between(1, 1)]), "shipment 0 goes from stop 1 to itself"),
        (
            three().shipments([Shipment::between(0, 1), Shipment::between(2, 1)]),
            "shipment 1 has stop 1, which is already part of shipment 0",
        ),
        (three().shipments([Shipment::between(0, 1).load([1, 2, 3])]), "the load of shipment 0 has length 3"),
        (Fleet::new(MATRIX).vehicles(vec![van(); 70_000]), "at most 65536"),
    ];
    for (fleet, message) in cases {
        let mut builder = Builder::new();
        let error = builder.tours(&fleet).unwrap_err();
        assert!(error.kind() == ErrorKind::Invalid && error.message().contains(message), "{error}");
        assert_eq!(fleet.tour(0, [0]).unwrap_err().message(), error.message());
        assert_eq!(format!("{builder:?}"), format!("{:?}", Builder::new()));
    }
}

#[test]
fn a_stop_or_vehicle_that_the_model_lacks_is_an_error_to_use() {
    let mut builder = Builder::new();
    let plan = builder.tours(&with_vehicle(van())).unwrap();
    assert_eq!(
        builder.post(plan.stop(2).is_visited).unwrap_err().message(),
        "`stop` needs a stop in 0..2, but got 2"
    );
    assert_eq!(
        builder.minimize(plan.vehicle(-1).length).unwrap_err().message(),
        "`vehicle` needs a vehicle in 0..2, but got -1"
    );
    assert_eq!(Builder::new().post(eq(plan.stop(0).start, 1)).unwrap_err().kind(), ErrorKind::Foreign);
}

#[test]
fn the_largest_data_that_is_accepted_does_not_overflow() {
    let (time, amount) = (1_i64 << 56, (1_i64 << 56) / 32);
    let vehicle = van()
        .ending_at(0)
        .capacity([2 * amount])
        .shift(-time..)
        .rest(amount, time..=time)
        .longest_distance(u64::MAX);
    let stop = Stop::at(1).delivery([amount]).pickup([amount]).service(amount).window(time..).release(time);
    let fleet =
        Fleet::new([[0, amount], [amount, 0]]).vehicles([vehicle.clone().reloads_at(0, 1, amount), vehicle]);
    let mut builder = Builder::new();
    let plan = builder.tours(&fleet.stops([stop.clone(), stop.clone(), stop])).unwrap();
    builder.minimize(plan.vehicle(0).length + plan.vehicle(1).length).unwrap();
    let outcome = builder.build(|_| ()).solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(4 * amount)));

    let mut builder = Builder::new();
    let (routes, far) = (builder.routes(100, 2).unwrap(), MAX_VALUE / 16);
    assert_eq!(
        builder.minimize(route_length(&routes, [[0, far], [far, 0]])).unwrap_err().kind(),
        ErrorKind::Overflow
    );
}
