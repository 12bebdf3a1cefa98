//! The sizes at which the learner cleans up or cuts its work short. None of them changes an answer.

/// Clauses that span at most so many levels are shared, and go last of all.
pub(super) const CORE_GLUE: u32 = 2;
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The number of learned clauses at which the database is first reduced.
    pub(super) first_clauses: usize,
    /// How much that number grows with each reduction, and where it stops growing.
    pub(super) clause_step: usize,
    pub(super) max_clauses: usize,
    /// The number of learned literals at which the database is reduced whatever else holds.
    pub(super) max_literals: usize,
    /// The work that must pass between two reductions, for each word of the database.
    pub(super) work_per_word: u64,
    /// Atoms are recycled when there are twice as many as after the last time, and this many more.
    pub(super) spare_atoms: usize,
    /// A level is summarized when it has logged this many events, and so many more for each variable.
    pub(super) level_events: usize,
    pub(super) level_events_per_variable: usize,
    /// How many reasons deep a redundancy check looks.
    pub(super) minimization_depth: u32,
    /// How many premises the checks of one nogood may ask for, and how many more for each of its facts.
    pub(super) minimization_premises: usize,
    pub(super) minimization_premises_per_fact: usize,
    /// The conflicts of a period in which decisions put off wide variables, and of one in which they do not.
    pub(super) period: u64,
    /// Whether linear programming is tried at every conflict that it suits, rather than as often as it pays.
    pub(super) always_refutes: bool,
}

impl Limits {
    /// For tests: so low that small models take every rare path.
    pub const TINY: Self = Self {
        first_clauses: 4,
        clause_step: 1,
        max_clauses: 150,
        max_literals: 1_500,
        work_per_word: 0,
        spare_atoms: 0,
        level_events: 48,
        level_events_per_variable: 0,
        minimization_depth: 2,
        minimization_premises: 4,
        minimization_premises_per_fact: 3,
        period: 2,
        always_refutes: true,
    };
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            // A few thousand clauses stay in the processor's cache, and longer searches earn more.
            first_clauses: 6_000,
            clause_step: 600,
            // Together these keep the database within about 100 MB.
            max_clauses: 200_000,
            max_literals: 20_000_000,
            // A reduction costs one step of 16 ns for each word, so it takes at most a twentieth of the time.
            work_per_word: 320,
            // Fewer stale atoms than this cost less to keep in step than to look for.
            spare_atoms: 5_000,
            // About 50 MB of journal. Propagation that is not creeping moves a variable only a few times.
            level_events: 1 << 20,
            level_events_per_variable: 8,
            // The check recurses, and longer chains rarely end inside the nogood.
            minimization_depth: 24,
            // One reason of a long sum has thousands of premises, and each fact may ask for several.
            minimization_premises: 10_000,
            minimization_premises_per_fact: 50,
            // Most small models end within the first.
            period: 128,
            always_refutes: false,
        }
    }
}
