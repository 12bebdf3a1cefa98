//! To be replaced.

#[derive(Clone)]
pub struct Bound<V>(std::marker::PhantomData<V>);

impl<V: Copy> Bound<V> {
    pub fn map<W: Copy>(&self, _: &mut dyn FnMut(V) -> Option<W>) -> Option<Bound<W>> {
        None
    }
}

#[derive(Clone)]
pub struct Part<V>(std::marker::PhantomData<V>);

impl<V: Copy> Part<V> {
    /// About how many literals and terms its encoding for clause learning has.
    pub fn expansion(&self) -> u64 {
        0
    }
}
