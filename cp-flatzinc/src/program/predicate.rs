//! The predicates that a FlatZinc model may use, and their signatures.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    LessEqual,
    Less,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Plus,
    Times,
    Divide,
    Remainder,
    Power,
    Abs,
    Min,
    Max,
    Element,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Global {
    AllDifferent,
    AllDifferentExcept,
    Table,
    Regular,
    Circuit,
    Subcircuit,
    Inverse,
    Cumulative,
    Disjunctive,
    Cardinality,
    NValue,
    BinPacking,
    NoOverlap,
    Increasing,
    LexLess,
    LexLessEqual,
    Precedence,
    /// How many of the terms lie in the set, compared with the last argument.
    Among(Relation),
    /// The tail and head of each arc, the balance of each node, the weight and flow of each arc, and the cost.
    /// Its equations stand beside it, so this only adds what they imply.
    FlowCost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predicate {
    Compare(Relation),
    /// Coefficients, terms, and the right side.
    Linear(Relation),
    /// The last argument is the function of the others.
    Function(Function),
    Member,
    All,
    Any,
    /// An odd number of the Booleans is true.
    Odd,
    /// One of the first array is true, or one of the second is false.
    Clause,
    Global(Global),
}

impl Predicate {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Compare(_) | Self::Linear(_) | Self::Member)
    }
}

/// The type of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Int,
    Ints,
    Bool,
    Bools,
    Constant,
    Constants,
    Set,
}

impl Kind {
    pub fn description(self) -> &'static str {
        match self {
            Self::Int => "an integer",
            Self::Ints => "an array of integers",
            Self::Bool => "a Boolean",
            Self::Bools => "an array of Booleans",
            Self::Constant => "a fixed integer",
            Self::Constants => "an array of fixed values",
            Self::Set => "a fixed set of integers",
        }
    }
}

/// What a Boolean after a predicate's own arguments means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// There is none.
    Plain,
    Reified,
    Implied,
}

pub struct Signature {
    pub predicate: Predicate,
    pub kinds: &'static [Kind],
    pub form: Form,
}

impl Signature {
    /// The signature of `name` when it is called with `arity` arguments.
    pub fn find(name: &str, arity: usize) -> Option<Self> {
        let (stem, mut form) = match (name.strip_suffix("_reif"), name.strip_suffix("_imp")) {
            (Some(stem), _) => (stem, Form::Reified),
            (_, Some(stem)) => (stem, Form::Implied),
            _ => (name, Form::Plain),
        };
        let (predicate, kinds) = plain(stem)?;
        if predicate == Predicate::Global(Global::FlowCost) && form != Form::Plain {
            return None;
        }
        // These take their truth value as an argument, with no suffix to say so.
        let is_connective = matches!(
            name,
            "bool_and" | "bool_or" | "bool_xor" | "array_bool_and" | "array_bool_or" | "array_bool_xor"
        );
        if is_connective && arity > kinds.len() {
            form = Form::Reified;
        }
        Some(Self { predicate, kinds, form })
    }

    pub fn arity(&self) -> usize {
        self.kinds.len() + usize::from(self.form != Form::Plain)
    }

    /// Whether FlatZinc puts this function's result before its operands.
    pub fn has_result_first(&self) -> bool {
        matches!(self.predicate, Predicate::Function(Function::Min | Function::Max)) && self.kinds.len() == 2
    }
}

fn plain(name: &str) -> Option<(Predicate, &'static [Kind])> {
    use Function::*;
    use Global::*;
    use Kind::*;
    use Predicate::{All, Any, Clause, Compare, Function as Of, Global as Is, Linear, Member, Odd};
    use Relation::*;

    Some(match name {
        "int_eq" => (Compare(Equal), &[Int, Int]),
        "int_ne" => (Compare(NotEqual), &[Int, Int]),
        "int_le" => (Compare(LessEqual), &[Int, Int]),
        "int_lt" => (Compare(Less), &[Int, Int]),
        "bool2int" => (Compare(Equal), &[Bool, Int]),
        "bool_eq" => (Compare(Equal), &[Bool, Bool]),
        "bool_ne" | "bool_not" | "bool_xor" => (Compare(NotEqual), &[Bool, Bool]),
        "bool_le" => (Compare(LessEqual), &[Bool, Bool]),
        "bool_lt" => (Compare(Less), &[Bool, Bool]),
        "int_lin_eq" => (Linear(Equal), &[Constants, Ints, Int]),
        "int_lin_ne" => (Linear(NotEqual), &[Constants, Ints, Int]),
        "int_lin_le" => (Linear(LessEqual), &[Constants, Ints, Int]),
        "bool_lin_eq" => (Linear(Equal), &[Constants, Bools, Int]),
        "bool_lin_ne" => (Linear(NotEqual), &[Constants, Bools, Int]),
        "bool_lin_le" => (Linear(LessEqual), &[Constants, Bools, Int]),
        "int_plus" => (Of(Plus), &[Int, Int, Int]),
        "int_times" => (Of(Times), &[Int, Int, Int]),
        "int_div" => (Of(Divide), &[Int, Int, Int]),
        "int_mod" => (Of(Remainder), &[Int, Int, Int]),
        "int_pow" | "int_pow_fixed" => (Of(Power), &[Int, Int, Int]),
        "int_abs" => (Of(Abs), &[Int, Int]),
        "int_min" => (Of(Min), &[Int, Int, Int]),
        "int_max" => (Of(Max), &[Int, Int, Int]),
        "array_int_minimum" => (Of(Min), &[Int, Ints]),
        "array_int_maximum" => (Of(Max), &[Int, Ints]),
        "array_int_element" | "array_var_int_element" => (Of(Element), &[Int, Ints, Int]),
        "array_bool_element" | "array_var_bool_element" => (Of(Element), &[Int, Bools, Bool]),
        "set_in" => (Member, &[Int, Set]),
        "bool_and" => (All, &[Bool, Bool]),
        "bool_or" => (Any, &[Bool, Bool]),
        "array_bool_and" => (All, &[Bools]),
        "array_bool_or" => (Any, &[Bools]),
        "array_bool_xor" => (Odd, &[Bools]),
        "bool_clause" => (Clause, &[Bools, Bools]),
        "fzn_all_different_int" => (Is(AllDifferent), &[Ints]),
        "arcwise_all_different_except" => (Is(AllDifferentExcept), &[Ints, Constant]),
        "arcwise_table" => (Is(Table), &[Ints, Constants]),
        "arcwise_regular" => (Is(Regular), &[Ints, Constant, Set, Constants, Constant, Set]),
        "arcwise_circuit" => (Is(Circuit), &[Ints, Constant]),
        "arcwise_subcircuit" => (Is(Subcircuit), &[Ints, Constant]),
        "arcwise_inverse" => (Is(Inverse), &[Ints, Constant, Ints, Constant]),
        "fzn_cumulative" => (Is(Cumulative), &[Ints, Ints, Ints, Int]),
        "arcwise_cumulative_opt" => (Is(Cumulative), &[Ints, Ints, Ints, Int, Bools]),
        "fzn_disjunctive" => (Is(Disjunctive), &[Ints, Ints]),
        "arcwise_disjunctive_opt" => (Is(Disjunctive), &[Ints, Ints, Bools]),
        "fzn_global_cardinality" => (Is(Cardinality), &[Ints, Constants, Ints]),
        "fzn_nvalue" => (Is(NValue), &[Int, Ints]),
        "arcwise_bin_packing" => (Is(BinPacking), &[Ints, Constant, Ints, Constants]),
        "arcwise_no_overlap" => (Is(NoOverlap), &[Ints, Ints, Ints, Ints]),
        "fzn_increasing_int" | "fzn_increasing_bool" => (Is(Increasing), &[Ints]),
        "fzn_lex_less_int" | "fzn_lex_less_bool" => (Is(LexLess), &[Ints, Ints]),
        "fzn_lex_lesseq_int" | "fzn_lex_lesseq_bool" => (Is(LexLessEqual), &[Ints, Ints]),
        "fzn_value_precede_chain_int" => (Is(Precedence), &[Constants, Ints]),
        "arcwise_among" => (Is(Among(Equal)), &[Ints, Set, Int]),
        "arcwise_among_at_most" => (Is(Among(LessEqual)), &[Ints, Set, Int]),
        "arcwise_flow_cost" => (Is(FlowCost), &[Constants, Constants, Constants, Constants, Ints, Int]),
        _ => return None,
    })
}
