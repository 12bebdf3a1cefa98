use crate::run::{as_people_save, assert_refuses, file, output};

const PUZZLE: &str = "...2.5....9....73...2..9.6.2.....4.9....7....6.9.....1.8.4..1...63....8....6.8...";
const SOLVED: &str = "378265914596814732142739568217386459854971623639542871785423196463197285921658347";

fn rows(separator: &str, blank: &str) -> Vec<String> {
    let cells: Vec<_> = PUZZLE.chars().map(|cell| cell.to_string().replace('.', blank)).collect();
    cells.chunks(9).map(|row| row.join(separator) + "\n").collect()
}

#[test]
fn solves_the_built_in_puzzle() {
    let printed = output("sudoku", &[]);
    assert!(printed.starts_with(&format!("Puzzle 1 has one solution:\n{SOLVED}\n")), "{printed}");
    assert!(printed.contains("| 3 7 8 | 2 6 5 | 9 1 4 |"), "{printed}");
}

#[test]
fn solves_the_sample_file_however_it_is_saved() {
    for path in as_people_save("sudokus", include_str!("../../examples/data/sudokus.txt")) {
        let printed = output("sudoku", &[&path]);
        let solved: Vec<_> = printed.lines().filter(|line| line.len() == 81).collect();
        let expected = [
            "162857493534129678789643521475312986913586742628794135356478219241935867897261354",
            "812753649943682175675491283154237896369845721287169534521974368438526917796318452",
        ];
        assert_eq!(solved, expected, "{path}");
    }
}

#[test]
fn reads_every_layout() {
    let layouts = [rows("", "0"), rows("\t", "_"), rows(",", ""), rows("; ", ".")];
    let text = layouts.map(|rows| format!("Grid 01\n{}", rows.concat())).concat();
    assert_eq!(output("sudoku", &[&file("layouts", text)]).matches(SOLVED).count(), 4);
}

#[test]
fn tells_of_no_and_of_several_solutions() {
    let text = format!("11{}\n{}\n", ".".repeat(79), "0".repeat(81));
    let printed = output("sudoku", &[&file("improper", text)]);
    assert!(printed.starts_with("Puzzle 1 has no solution\n\nPuzzle 2 has several solutions"), "{printed}");
}

#[test]
fn names_the_line_of_a_mistake() {
    let short_grid = rows(" ", ".")[..8].concat();
    for (text, message) in [
        (
            format!("{PUZZLE}\n\n{}", &PUZZLE[1..]),
            ":3: expected 9 or 81 cells, found 80; the line was taken for a puzzle or a row of one",
        ),
        (
            PUZZLE.replace('7', "x"),
            ":1: expected a digit or `.`, found 'x'; the line was taken for a puzzle or a row of one",
        ),
        (
            format!("# first\n{short_grid}"),
            ":2: the grid that starts here has 8 rows, not 9; the line was taken for its first row",
        ),
        (
            format!("{short_grid}{PUZZLE}"),
            ":1: the grid that starts here has 8 rows, not 9; the line was taken for its first row",
        ),
        ("# nothing\n".to_owned(), "holds no data"),
    ] {
        assert_refuses("sudoku", &[&file("bad-sudoku", text)], message);
    }
}

#[test]
fn reads_tabs_dashes_headers_and_ratings() {
    let quoted = rows("\",\"", "").iter().map(|row| format!("\"{}\"\n", row.trim_end())).collect();
    let zeros = PUZZLE.replace('.', "0");
    let layouts = [
        rows("\t", "").concat(),
        rows("", "-").concat(),
        format!("A,B,C,D,E,F,G,H,I\n{}", rows(",", "").concat()),
        format!("c1;c2;c3;c4;c5;c6;c7;c8;c9\n{}Rating: 3.4\n", rows(";", "0").concat()),
        quoted,
        format!("quizzes,solutions\n{zeros},{SOLVED}\n"),
        format!("id,solution,puzzle,level\nab12,{SOLVED},{PUZZLE},hard\n"),
        format!("{PUZZLE} 7.2\n"),
        format!("{}\t3\n", PUZZLE.replace('.', "-")),
    ];
    let printed = output("sudoku", &[&file("exports", layouts.concat())]);
    assert_eq!(printed.matches(&format!("has one solution:\n{SOLVED}")).count(), layouts.len(), "{printed}");
    // A rating does not make up for a missing cell.
    assert_refuses(
        "sudoku",
        &[&file("rated", format!("{} 3", &PUZZLE[1..]))],
        "found 80; the line was taken for a puzzle or a row of one",
    );
}

#[test]
fn keeps_a_row_of_blanks() {
    let rows = SOLVED.as_bytes().chunks(9).skip(1).map(|row| row.iter().map(|&cell| char::from(cell)));
    let tabbed: String =
        rows.map(|row| row.map(String::from).collect::<Vec<_>>().join("\t") + "\n").collect();
    let dashed = format!("---------\n-{}", &tabbed.replace('\t', "")[1..]);
    let text = format!("{}\n{tabbed}{dashed}", "\t".repeat(8));
    assert_eq!(output("sudoku", &[&file("blank-row", text)]).matches(SOLVED).count(), 2);
}

#[test]
fn a_rule_or_the_numbers_of_the_columns_are_no_cells() {
    let grid = rows(" ", ".").concat();
    let text = format!("{}\n1 2 3 4 5 6 7 8 9\n_________\n{grid}\nUpdated on 3 January\n", "_".repeat(81));
    let printed = output("sudoku", &[&file("ruled", text)]);
    assert_eq!((printed.matches("Puzzle").count(), printed.matches(SOLVED).count()), (1, 1), "{printed}");
}
