use std::fs::File;

use crate::run::{assert_refuses, file, output, picture, run};

const TINY: &str = "[options]\nsize = [26, 28]\n\"R&D <kit>\" = [true, false]\n\n\
                    [[rule]]\nwhy = \"too small\"\nnever = { size = 26, \"R&D <kit>\" = true }\n";

/// What it prints at the start and after each choice.
fn answers(name: &str, arguments: &[&str], choices: &str) -> Vec<String> {
    let ran = run("configurator", arguments, File::open(file(name, choices)).unwrap().into());
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    String::from_utf8(ran.stdout).unwrap().split("\n\n").map(str::to_owned).collect()
}

#[test]
fn shows_just_the_values_that_brute_force_finds() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3 {
        let mut products: Vec<_> =
            (0..243).map(|code| [1, 3, 9, 27, 81].map(|unit| code / unit % 3)).collect();
        let mut text = "[options]\n".to_owned();
        text.extend((0..5).map(|option| format!("o{option} = [0, 1, 2]\n")));
        for rule in 0..8 {
            let a = random.usize(0..5);
            let (b, x, y) = ((a + random.usize(1..5)) % 5, random.usize(0..3), random.usize(0..3));
            text += "[[rule]]\nwhy = \"\"\n";
            if rule % 3 == 0 {
                text += &format!("if.o{a} = {x}\nthen.o{b} = {y}\n");
                products.retain(|product| product[a] != x || product[b] == y);
            } else {
                text += &format!("never = {{ o{a} = {x}, o{b} = {y} }}\n");
                products.retain(|product| product[a] != x || product[b] != y);
            }
        }
        let choices = [0, 1, 2, 3, 4].map(|option| (option, random.usize(0..3)));
        let typed = choices.map(|(option, value)| format!("o{option} = {value}\n")).concat();
        let answers = answers("random-choices", &[&file("random-catalogue", &text)], &typed);
        for (answer, (option, value)) in answers[1..].iter().zip(choices) {
            let is_possible =
                |products: &[[usize; 5]], at: usize, value| products.iter().any(|p| p[at] == value);
            assert_eq!(answer.contains("Refused"), !is_possible(&products, option, value), "{text}{answer}");
            if !answer.contains("Refused") {
                products.retain(|product| product[option] == value);
                for (at, line) in answer.lines().skip(1).enumerate() {
                    let values = (0..3).filter(|&value| is_possible(&products, at, value));
                    let values: Vec<_> = values.map(|value| value.to_string()).collect();
                    assert_eq!(line, format!("  o{at}: {}", values.join(", ")), "{text}");
                }
            }
        }
    }
}

#[test]
fn explains_a_refusal_and_takes_a_choice_back() {
    let answers = answers("bicycle", &[], "tyres = wide\nDrive=Belt\nmotor = hub\ndrive =\nmotor = hub\n");
    assert!(answers[2].contains("frame: cargo\n") && answers[2].contains("motor: mid\n"), "{answers:?}");
    assert_eq!(
        answers[3],
        "> motor = hub\nRefused, since these cannot all hold:\n  your choice drive = belt\n  \
         your choice motor = hub\n  A belt needs hub gears (bicycle.toml:26)\n  \
         The rear hub holds a motor or gears, not both (bicycle.toml:31)"
    );
    assert!(answers[5].contains("motor: hub\n  gears: derailleur\n  drive: chain\n"), "{answers:?}");
}

#[test]
fn draws_what_is_ruled_out() {
    let path = file("one-kit", TINY.replace("true, false", "true"));
    assert!(output("configurator", &[&path]).starts_with("  size: 28\n"));
    let drawn = picture("configurator", &[&path]);
    assert!(drawn.contains("R&amp;D &lt;kit&gt;"), "{drawn}");
    assert_eq!(drawn.matches("<title>ruled out").count(), 1);
}

#[test]
fn names_the_line_of_a_mistake() {
    for (from, to, message) in [
        ("26, 28", "26, 26", ":2: size needs at least one value, and none twice"),
        (
            "[options]",
            "[options]\nnote = \"draft\"",
            ":2: `note` was taken for an option, so expected a list of values; start a note with `#`",
        ),
        ("size = 26", "size = 27", ":7: size has no value \"27\", only 26, 28"),
        ("size = 26", "sise = 26", ":7: there is no option \"sise\""),
        ("never", "if", ":6: a rule has `if` and `then`, or `never`, or `options` and `rows`"),
        ("why = \"too small\"\n", "", ":5: missing field `why`"),
        ("size = 26, \"R&D <kit>\" = true", "size = [26, 28]", "no product meets these rules"),
    ] {
        assert_refuses("configurator", &[&file("bad-catalogue", TINY.replace(from, to))], message);
    }
}
