use arcwise::{model, view::Affine};

fn less<T: PartialOrd>(a: T, b: T) -> bool {
    a < b
}

fn larger<T: Ord>(a: T, b: T) -> T {
    a.max(b)
}

fn largest<T: Ord + Copy>(list: &[T]) -> T {
    *list.iter().max().unwrap()
}

fn main() {
    let differ = |p, q| p != q;
    let _ = model! {
        var x[3], y, z in 0..3;
        less(y, z);
        differ(y, z) => y == 0;
        count(x.iter().map(|v| less(*v, y))) == 1;
        { less(Affine::of(y), Affine::of(z)) };
        let is_less = less(y, z);
        is_less;
        sum(x.iter().filter(|v| less(**v, y))) == 1;
        minimize larger(y, z);
        { largest(&x) } == 2;
    };
}
