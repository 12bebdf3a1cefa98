//! To be replaced.

#[derive(Clone)]
pub struct Bound<V>(std::marker::PhantomData<V>);

impl<V: Copy> Bound<V> {
    pub fn map<W: Copy>(&self, _: &mut dyn FnMut(V) -> Option<W>) -> Option<Bound<W>> {
        None
    }
}
