//! Snapshots of the expansion.

use quote::quote;

/// What a constraint on the integers `x`, `y`, `z` and `q[n]` expands to, without spaces and hidden prefixes.
fn expansion(constraint: &str) -> String {
    let constraint: proc_macro2::TokenStream = constraint.parse().unwrap();
    let model = quote!(arcwise #![allow(infeasible, unconstrained)] var x, y, z, q[n] in -9..9; #constraint;);
    let text = crate::expand(model)
        .to_string()
        .replace(' ', "")
        .replace("__arcwise::", "")
        .replace("__arcwise_", "");
    let (_, after_place) = text.rsplit_once("&[]);").unwrap();
    after_place.split_once("Ok((field_0").unwrap().0.to_owned()
}

#[test]
fn binary_comparisons_use_views_and_no_helper_variable() {
    let posts = |call: &str| format!("{{letterm_0=x;letterm_1=y;context.{call};}}");
    assert_eq!(expansion("x + 3 != y"), posts("not_equal(Offset(term_0,Const::<{3}>),term_1)"));
    assert_eq!(expansion("-x < y"), posts("less_equal(Offset(Opposite(term_0),Const::<{1}>),term_1)"));
    assert_eq!(expansion("2 * x == y"), posts("equal(Scale(term_0,Const::<{2}>),term_1)"));
    assert_eq!(expansion("-x + 2 <= -y"), posts("less_equal(Offset(term_1,Const::<{2}>),term_0)"));
}

#[test]
fn constants_fold_and_like_terms_merge() {
    assert_eq!(expansion("2 * (x + 1) + z - x + 8 / 2 != y + z + 3"), expansion("x + 3 != y"));
}

#[test]
fn a_sum_of_a_fixed_number_of_terms_is_one_array() {
    assert_eq!(
        expansion("sum([x, 2 * y]) - 7 <= 3 * z"),
        "{letterm_0=x;letterm_1=y;letterm_2=z;\
         context.linear(&[(1,Affine::of(term_0)),(2,Affine::of(term_1)),(-3,Affine::of(term_2))],-7,Relation::LessEqual);}"
    );
}

#[test]
fn data_becomes_one_offset() {
    let expanded = expansion("q[i] + i != q[j] + j");
    assert!(expanded.contains(
        "context.not_equal(Offset(term_0,matchNumber::literal(0).plus(data_0).minus(data_1).value()"
    ));
    assert!(!expanded.contains("build::") && !expanded.contains("Cells"));
}

#[test]
fn anything_else_is_built_as_an_expression() {
    assert_eq!(
        expansion("x * y <= z"),
        "{letvalue=build::less_equal(build::times(build::integer(&(x)),build::integer(&(y))),build::integer(&(z)));\
         context.post(value);}"
    );
}

/// Editors expand a model after every keystroke.
#[test]
fn a_model_with_tokens_missing_never_makes_the_macro_panic() {
    let body = r#"#![allow(always_true)] var g [ n ] [ 2 ] , x in 0 ..= 9 ; var b : bool ; let e = g [ 0 ] [ x ] - 1 ;
        for ( i , r ) in g . iter ( ) . enumerate ( ) { # [ label = "a" ] sum ( v for v in r if i > 0 ) <= e ; }
        if b { x in [ 1 , 2 ] => ! b ; } else { table ( g [ 1 .. ] , [ [ 1 , _ ] ] ) ; } post P ( x ) ;
        minimize if b { x as i64 } else { f ( x , & w ) } ; branch ( g , first_fail , min ) ;
        var d { k : u8 in ks } [ i in 0 .. 2 ] : E in [ E :: A ] ; var s : set of 0 .. 3 ; pub let c : i64 = card ( s - [ 1 ] ) ;
        var t : optional task ( 2 ) in 0 .. 9 ; var v : routes ( 2 , 3 ) ; # [ soft ( 2 ) ] precedes ( t , t ) || t . present ;
        match ( d [ 1 ] [ 0 ] , b ) { ( E :: A , p ) if p => regular ( d , "A" ) , _ => { n += match n { 0 => 1 , _ => 2 } ; } }
        { let f = | p | p < x ; for y in g . iter ( ) { match y { z => f ( z ) } } } ; table ( [ d [ 1 ] [ 0 ] , x ] , [ [ E :: A , 1 ] ] ) ;"#;
    for text in [body.to_owned(), format!("pub predicate p < T > ( var a [ ] , w : T ) {{ {body} }}")] {
        let words: Vec<&str> = text.split_whitespace().collect();
        for cut in 0..words.len() {
            for gap in [1, 2, 3, words.len()] {
                let kept = words[..cut].iter().chain(words.iter().skip(cut + gap));
                let source = kept.copied().collect::<Vec<_>>().join(" ");
                if let Ok(tokens) = format!("arcwise {source}").parse() {
                    crate::expand(tokens);
                }
            }
        }
    }
}
