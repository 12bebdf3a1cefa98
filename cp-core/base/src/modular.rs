//! Modular arithmetic.

/// The greatest common divisor; that of 0 and `b` is `b`.
pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}

/// The `y` in `0..modulus` with `value * y == 1` modulo a positive modulus that has no factor in common with `value`.
pub fn inverse(value: i64, modulus: i64) -> i64 {
    // The extended Euclidean algorithm. Each pair is a remainder, and the multiple of `value` that leaves it.
    let (mut a, mut b) = ((modulus, 0_i64), (value.rem_euclid(modulus), 1_i64));
    while b.0 != 0 {
        let quotient = a.0 / b.0;
        (a, b) = (b, (a.0 - quotient * b.0, a.1 - quotient * b.1));
    }
    a.1.rem_euclid(modulus)
}
