//! Solutions in the user's own types, through serde.

use arcwise::model;

use crate::Shift;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    arcwise::Value,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
enum Size {
    Small,
}

model! {
    model Plan(names: &[String], edges: &[(u8, u8)]) {
        var duty{name in names}[1]: Shift in [Shift::Night];
        var size: Size;
        var flow{edge in edges} in [7];
        var bake{name in names}: optional task(2) in 0..=2;
        all(task.present for task in bake);
        #[serde(rename = "crew")]
        var team: set of [4];
        pub let staffed = card(team) == 1;
        staffed && size == Size::Small && sum(flow) > 0 && all_different(duty);
    }
}

#[test]
fn a_solution_goes_to_json_and_back() {
    let plan = Plan::model(&["Ann".to_owned()], &[(1, 2)]).unwrap().solve().solution.unwrap();
    let json = serde_json::to_string(&plan).unwrap();
    assert_eq!(
        json,
        r#"{"duty":{"Ann":["Night"]},"size":"small","flow":[[[1,2],7]],"bake":{"Ann":{"start":0,"end":2,"duration":2}},"crew":[4],"staffed":true}"#
    );
    assert_eq!(serde_json::from_str::<Plan>(&json).unwrap(), plan);
    let error = serde_json::from_str::<Plan>(&json.replace("Night", "Noon")).unwrap_err();
    assert!(error.to_string().contains("unknown variant `Noon`"), "{error}");
}

#[test]
fn so_does_one_without_a_name() {
    let mut model =
        model! { var pick{year in [2024]}: bool; pub let first = [pick[2024]]; all(pick); }.unwrap();
    let found = model.solve().solution;
    let json = serde_json::to_string(&found).unwrap();
    assert_eq!(json, r#"{"pick":{"2024":true},"first":[true]}"#);
    let mut loaded = found.clone().filter(|_| false);
    assert_ne!(loaded, found);
    loaded = serde_json::from_str(&json).unwrap();
    assert_eq!(loaded, found);
}

#[test]
fn so_do_the_tours_of_a_fleet() {
    use arcwise::routing::{Fleet, Stop, Vehicle};
    let fleet = Fleet::new([[0, 3], [3, 0]]).vehicles([Vehicle::starting_at(0)]).stops([Stop::at(1)]);
    let mut model = model! { var plan: tours(&fleet); var spare{day in [6]}: tours(&fleet); }.unwrap();
    let found = model.solve().solution.unwrap();
    let mut loaded = found.clone();
    loaded.spare.clear();
    assert_ne!(loaded, found);
    loaded = serde_json::from_str(&serde_json::to_string(&found).unwrap()).unwrap();
    assert_eq!((loaded.spare[&6][0].length, loaded), (3, found));
}
