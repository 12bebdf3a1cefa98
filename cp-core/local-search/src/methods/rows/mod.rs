//! To be replaced.

pub(crate) fn method(
    _: &arcwise_structures::rows::Bound<crate::view::Affine>,
    _: &mut super::Context,
) -> Option<Box<dyn crate::method::Method>> {
    None
}
