//! What each technique of the engine buys: `cargo bench -p arcwise-bench`.

#![allow(missing_docs, reason = "criterion generates a public function")]

mod models;
mod parts;
mod wrapper;

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};

use models::Search;
use wrapper::{DYNAMIC_WATCHES, EVENTS, FIXPOINTS, NOTHING, PRIORITIES, STAGING, SUBSUMPTION};

fn compare<const N: usize>(criterion: &mut Criterion, name: &str, mut variants: [(&str, Search); N]) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    let answer = variants[0].1();
    for (variant, search) in &mut variants {
        assert_eq!(search(), answer, "{name}, {variant}");
        group.bench_function(*variant, |bencher| bencher.iter(&mut *search));
    }
    group.finish();
}

fn generated_code(criterion: &mut Criterion) {
    let variants = [
        ("as generated", models::generated_queens()),
        ("no batching", models::queens::<NOTHING>()),
        ("no views", models::queens_without_views()),
    ];
    compare(criterion, "generated", variants);
}

fn techniques(criterion: &mut Criterion) {
    macro_rules! without_each {
        ($($model:ident),*) => {$(
            compare(criterion, stringify!($model), [
                ("all on", models::$model::<NOTHING>()),
                ("no events", models::$model::<EVENTS>()),
                ("no fixpoint status", models::$model::<FIXPOINTS>()),
                ("no subsumption", models::$model::<SUBSUMPTION>()),
                ("no priorities", models::$model::<PRIORITIES>()),
                ("no staging", models::$model::<STAGING>()),
                ("no dynamic subscriptions", models::$model::<DYNAMIC_WATCHES>()),
            ]);
        )*};
    }
    without_each!(queens, golomb, shares);
}

criterion_group!(benches, generated_code, techniques);
criterion_main!(benches);
