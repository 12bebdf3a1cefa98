//! The models whose files are stored. The files hold digests of them, so none of them may be edited.

use arcwise::model;

const TRAVEL: [[i64; 6]; 6] = [
    [0, 4, 5, 6, 3, 7],
    [4, 0, 2, 9, 6, 3],
    [6, 2, 0, 8, 5, 4],
    [6, 9, 9, 0, 2, 5],
    [3, 7, 5, 2, 0, 6],
    [7, 3, 4, 5, 8, 0],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
pub enum Shift {
    Off,
    Day,
    Night,
}

// Only a model without an objective lists all its solutions, so each takes a flag that leaves its objective out.
model! {
    pub model Loads(optimizes: bool) {
        var tours: routes(2, 6);
        route_loads(tours, [0, 3, 2, 4, 1, 3], [9, 7]);
        if optimizes { minimize route_length(tours, TRAVEL); }
    }

    pub model Times(optimizes: bool) {
        let windows = [22..=24, 7..=8, 9..=11, 7..=8, 10..=12, 13..=15];
        var tours: routes(2, 6);
        var arrive[window in windows] in window;
        var departure in 0..=2;
        route_times(tours, arrive, [0, 0, 0, 1, 1, 1], TRAVEL, departure);
        route_length(tours, TRAVEL) <= 34;
        if optimizes { maximize departure + arrive[2] - arrive[0] - arrive[4]; }
    }

    pub model Vehicles(optimizes: bool) {
        var tours: routes(3, 6);
        route_loads(tours, [0, 3, 2, 4, 1, 3], 9);
        route_loads(tours, [0, 1, 1, 1, 1, 1], [2, 3, 4]);
        vehicle_of(tours, 1) != 0;
        vehicle_of(tours, 2) == vehicle_of(tours, 3);
        vehicles_used(tours) == 2 || vehicle_of(tours, 5) == 1;
        pub let length = route_length(tours, TRAVEL);
        if optimizes { minimize length + 10 * vehicles_used(tours); }
    }

    pub model TwoFleets(optimizes: bool) {
        let (near, far) = ([[0, 4, 5, 6], [4, 0, 2, 9], [5, 3, 0, 9], [6, 9, 8, 0]], [[0, 7, 1], [2, 0, 6], [9, 3, 0]]);
        var is_strict: bool;
        var vans: routes(2, 4);
        var trucks: routes(3, 3);
        is_strict == route_loads(vans, [0, 3, 3, 4], [6, 5]);
        is_strict || vehicles_used(trucks) == 2;
        if optimizes { minimize route_length(vans, near) + route_length(trucks, far) - 5 * is_strict; }
    }

    pub model Shop(optimizes: bool) {
        let lengths = [[3, 4], [2, 1], [2, 3]];
        var step[3]: task in 0..=8;
        var on[options in lengths][length in options]: optional task(length) in 0..=8;
        precedes(step[0], step[1]);
        for k in 0..3 { alternative(step[k], on[k]); }
        sequence([on[k][0] for k in 0..3], [[0, 0, 3], [1, 0, 1], [2, 1, 0]]);
        disjunctive_tasks([on[k][1] for k in 0..3]);
        if optimizes { minimize 3 * max(task.end for task in step) - step[2].start; }
    }

    pub model Plant(optimizes: bool) {
        var make[3]: task(2) in 0..=6;
        var ship: task(1..=2) in 0..=6;
        var clean: optional task(2) in 0..=6;
        cumulative_tasks([make[0], make[1], make[2], clean], [1, 1, 2, 2], 2 + clean.present);
        disjunctive_tasks([make[0], ship]);
        precedes(make[2], clean);
        stock([[task.end for task in make], ship.start], [2, 2, 2, -3], 0, 5);
        if optimizes { minimize 2 * ship.end + make[1].start - ship.duration - clean.duration; }
    }

    pub model Tables(optimizes: bool) {
        let price = [[4, 1, 7, 3], [2, 8, 5, 1], [6, 3, 2, 9], [1, 5, 4, 2]];
        var x[4] in 0..4;
        var duty[4]: Shift;
        table(x[..3], [[0, 1, _], [1, _, 3], [2, 2, 2], [3, 0, 1]]);
        forbidden([x[2], x[3]], [[3, 3], [0, _], [2, 1]]);
        regular(x, "(0|1|2)* 3? (0|1|2)*");
        for day in 1..4 { duty[day - 1] == Shift::Night => duty[day] != Shift::Day; }
        count(shift == Shift::Off for shift in duty) == x[3];
        if optimizes { minimize price[x[0]][x[1]] + price[x[2]][x[3]] - count(shift == Shift::Night for shift in duty); }
    }

    pub model Sets(optimizes: bool) {
        var team[2]: set of 0..6;
        var lead in 0..6;
        card(team[0]) == 3;
        card(team[0] & team[1]) <= 1;
        lead in team[1] - team[0];
        !subset([0, 1], team[0]);
        if optimizes { maximize lead + sum((v + 1) * (v in team[0]) for v in 0..6) + card(team[1]); }
    }

    pub model Wishes(optimizes: bool) {
        var tours: routes(2, 5);
        var call[2]: task(2) in 0..=4;
        vehicle_of(tours, 4) == 0;
        if optimizes {
            #[soft(7)] route_loads(tours, [0, 3, 2, 4, 1], [4, 6]);
            #[soft(4)] vehicles_used(tours) == 1;
            #[soft(3)] precedes(call[0], call[1]);
            #[soft(2)] call[1].start < vehicle_of(tours, 1);
            #[soft] disjunctive_tasks(call);
            minimize route_length(tours, [[TRAVEL[a][b] for b in 0..5] for a in 0..5]);
        }
    }
}
