//! Subscripts by variables, and choices between two values.

use super::arithmetic::constant;
use super::sharing::{Key, Meaning};
use super::{LinearExpr, Terms};
use crate::domain::Domain;
use crate::form::{Form, Reach};
use crate::model::{Error, Expr, Lowering, Strength};
use crate::view::{Affine, BoolVar};

impl Lowering<'_> {
    pub(super) fn lower_element(
        &mut self,
        cells: &[Expr],
        subscripts: &[(usize, Expr)],
        terms: &mut Terms,
        target: Option<Affine>,
    ) -> Result<Affine, Error> {
        let (mut flat, mut stride) = (Vec::new(), 1);
        for (size, subscript) in subscripts.iter().rev() {
            let index = self.lower_view(subscript, terms)?;
            if cells.is_empty() {
                self.need(BoolVar::FALSE, terms);
                return Ok(constant(0));
            }
            flat.push((stride, self.restricted(index, &Domain::from(0..*size), terms)?));
            stride *= *size as i64;
        }
        let index = self.sum_view(LinearExpr::of(&flat), Some(Strength::Domain))?;
        let cells = self.lower_views(cells, terms)?;
        self.cell(cells, index, terms.strength, target)
    }

    pub(super) fn choice(
        &mut self,
        chosen: BoolVar,
        then: Affine,
        otherwise: Affine,
        target: Option<Affine>,
    ) -> Result<Affine, Error> {
        self.cell(vec![otherwise, then], Affine::of(chosen), None, target)
    }

    /// `cells[index]`, for an index that is always in range.
    pub(super) fn cell(
        &mut self,
        mut cells: Vec<Affine>,
        index: Affine,
        strength: Option<Strength>,
        target: Option<Affine>,
    ) -> Result<Affine, Error> {
        let store = &self.problem.store;
        let (first, last) = (store.min(index), store.max(index));
        cells.truncate(last as usize + 1);
        cells.drain(..first as usize);
        // Cells that the index skips become copies, so that they widen nothing.
        for position in (1..cells.len()).filter(|&position| !store.contains(index, first + position as i64)) {
            cells[position] = cells[0];
        }
        if cells.iter().all(|&cell| cell == cells[0]) {
            return Ok(cells[0]);
        }
        let index = self.sum_view(LinearExpr::of(&[(1, index), (-1, constant(first))]), None)?;
        let key = Key::of_views(Meaning::Element, &[index]);
        let store = &self.problem.store;
        if let Some(data) = cells.iter().map(|&cell| store.value(cell)).collect::<Option<Vec<i64>>>() {
            return self.data_cell(&data, index, key, target);
        }
        let (min, max) = cells.iter().fold((i64::MAX, i64::MIN), |(min, max), &cell| {
            (min.min(store.min(cell)), max.max(store.max(cell)))
        });
        let reach = match strength {
            Some(Strength::Domain) => Reach::Values,
            None if max - min < 64 => Reach::Values,
            None => Reach::ValuesOnceChosen,
            Some(_) => Reach::Bounds,
        };
        let key = key
            .and([reach as i64])
            .and(cells.iter().flat_map(|cell| [cell.base.index() as i64, cell.factor, cell.shift]));
        let declare = |lowering: &mut Self| lowering.helper_between(min.into(), max.into());
        self.result(key, target, declare, |lowering, result| {
            lowering.add(Form::Element { cells, index, result, reach });
            Ok(())
        })
    }

    fn data_cell(
        &mut self,
        data: &[i64],
        index: Affine,
        key: Key,
        target: Option<Affine>,
    ) -> Result<Affine, Error> {
        // Evenly spaced data is a view of the index.
        let step = data[1] - data[0];
        let widest_step = if target.is_some() { 1 } else { 1 << 32 };
        if step.abs() <= widest_step && data.windows(2).all(|pair| pair[1] - pair[0] == step) {
            return self.sum_view(LinearExpr::of(&[(step, index), (1, constant(data[0]))]), None);
        }
        let values = self.sharing.array(data);
        let key = key.and([-1, values.as_ptr().addr() as i64]);
        let declare = |lowering: &mut Self| lowering.declare(&Domain::from(data)).map(Affine::of);
        self.result(key, target, declare, |lowering, result| {
            lowering.add(Form::DataElement { values, index, result });
            Ok(())
        })
    }
}
