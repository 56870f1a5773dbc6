//! The arrays that a recipe can start from, before it gives any column more values.

use super::direct::{binary_columns, binary_rows, shifted_columns};
use super::orthogonal::most_columns;
use super::recursive::merge_values;
use super::{
    ConstructError, Recipes, detecting_array, every_combination, orthogonal_array, product,
    sum_modulo,
};
use crate::shape::{self, Shape};
use crate::{Array, bound};

/// The catalogue is asked for shapes whose levels are cut down to each of these. It has few shapes
/// with higher levels, so asking for those would only cost time.
const CATALOGUE_LEVELS: [usize; 4] = [5, 4, 3, 2];

/// A locating array, not yet built, on the largest columns of a shape.
pub(super) struct BaseArray {
    /// Ascending, and each at most the level of the column that it stands for.
    pub(super) levels: Vec<usize>,
    pub(super) rows: u128,
    kind: Kind,
}

enum Kind {
    EveryCombination,
    /// The small columns have a recipe of their own.
    SumModulo,
    /// At strength 1: equal columns, and perhaps one that is at least twice as large.
    Shifted,
    /// At strength 1: two-valued columns.
    Binary,
    /// Equal columns, of which the first may be fused to fewer values.
    Detecting {
        faults: usize,
    },
    /// A recipe for the levels divided by `factor`, times an orthogonal array.
    Product {
        factor: usize,
    },
    Catalogue(Array),
}

impl BaseArray {
    /// A start that is the whole of `shape`, where nothing else is worth trying.
    pub(super) fn unbeatable(
        recipes: &mut Recipes,
        shape: &Shape,
        strength: usize,
    ) -> Option<Self> {
        if strength == 0 || shape.len() <= strength {
            return Some(Self {
                levels: shape.to_vec(),
                rows: shape.largest_product(strength),
                kind: Kind::EveryCombination,
            });
        }
        Self::sum_modulo(recipes, shape, strength)
            .or_else(|| Self::catalogue(recipes, shape, strength))
    }

    /// The starts to compare for a shape of more than `strength` columns. There is always one.
    pub(super) fn candidates(recipes: &mut Recipes, shape: &Shape, strength: usize) -> Vec<Self> {
        let mut starts = Vec::new();
        for cut in CATALOGUE_LEVELS {
            if cut < shape[shape.len() - 1] {
                let levels = each_level(shape, &|level| level.min(cut));
                starts.extend(Self::catalogue(recipes, &levels, strength));
            }
        }
        starts.push(Self::largest_columns(recipes, shape, strength));

        let mut distinct = shape.to_vec();
        distinct.dedup();
        if strength == 1 {
            for level in distinct {
                starts.push(Self::shifted(shape, level));
            }
            starts.push(Self {
                levels: vec![2; shape.len()],
                rows: binary_rows(shape.len()) as u128,
                kind: Kind::Binary,
            });
        } else {
            for level in distinct {
                starts.append(&mut Self::detecting(shape, strength, level));
            }
            for quotient in 2..5 {
                starts.extend(Self::product(recipes, shape, strength, quotient));
            }
        }
        starts
    }

    fn catalogue(recipes: &Recipes, levels: &[usize], strength: usize) -> Option<Self> {
        let array = (recipes.catalogue)(levels, strength)?;
        Some(Self {
            levels: levels.to_vec(),
            rows: array.len() as u128,
            kind: Kind::Catalogue(array),
        })
    }

    /// The sum-modulo construction on exactly these `levels`, if it applies.
    fn sum_modulo(recipes: &mut Recipes, levels: &[usize], strength: usize) -> Option<Self> {
        let (small, large) = levels.split_at(levels.len() - strength);
        let room = large[0] as u128;
        let fits = match small {
            _ if 2 * small[small.len() - 1] > large[0] => false,
            [_] => true,
            // At strength 1, a recipe may have a value in one row only.
            _ if strength == 1 => {
                shape::product(small) <= room || 2 * recipes.best(small, 1).rows <= room
            }
            _ => {
                u128::from(bound::best(small, strength).rows()) <= room
                    && recipes.best(small, strength).rows <= room
            }
        };
        fits.then(|| Self {
            levels: levels.to_vec(),
            rows: shape::product(large),
            kind: Kind::SumModulo,
        })
    }

    /// Every combination of the `strength` largest columns, with as many others as come free.
    fn largest_columns(recipes: &mut Recipes, shape: &Shape, strength: usize) -> Self {
        let next = shape.len() - strength - 1;
        let large = &shape[next + 1..];
        let lowered = [&[shape[next].min(large[0] / 2)], large].concat();
        let mut widest = None;
        for first in (0..next + 1).rev() {
            match Self::sum_modulo(recipes, &shape[first..], strength) {
                Some(wider) => widest = Some(wider),
                None => break,
            }
        }
        widest.unwrap_or_else(|| {
            let (levels, kind) = match lowered[0] {
                1 => (large.to_vec(), Kind::EveryCombination),
                _ => (lowered, Kind::SumModulo),
            };
            let rows = shape::product(large);
            Self { levels, rows, kind }
        })
    }

    /// The paper's strength-one array for `w = level`, truncated to fit.
    fn shifted(shape: &Shape, level: usize) -> Self {
        let columns = shape.len() - shape.partition_point(|&other| other < level);
        let largest = shape[shape.len() - 1];
        let levels = if largest >= 2 * level {
            [vec![level; level.min(columns - 1)], vec![largest]].concat()
        } else {
            vec![level; level.min(columns)]
        };
        Self {
            rows: levels[levels.len() - 1].max(2 * level) as u128,
            levels,
            kind: Kind::Shifted,
        }
    }

    /// Detecting arrays of this `level`, and of the prime power below it, with and without fusion.
    fn detecting(shape: &Shape, strength: usize, level: usize) -> Vec<Self> {
        let room = |level: usize| most_columns(strength + 1, level) - 1;
        let wide = (2..level).rev().find(|&lower| room(lower) > room(level));
        let mut starts = Vec::new();
        for level in [Some(level), wide] {
            let Some(level) = level else { break };
            let smaller = shape.partition_point(|&other| other < level);
            let columns = room(level).min(shape.len() - smaller);
            let mut add = |levels: Vec<usize>, faults: usize| {
                if levels.len() > strength && faults < level {
                    let each = shape::product(&vec![level; strength]);
                    starts.push(Self {
                        levels,
                        rows: each.saturating_mul(faults as u128 + 1),
                        kind: Kind::Detecting { faults },
                    });
                }
            };
            add(vec![level; columns], 1);
            if smaller > 0 && columns < room(level) {
                let fused = shape[smaller - 1];
                add(
                    [vec![fused], vec![level; columns]].concat(),
                    level.div_ceil(fused),
                );
            }
        }
        starts
    }

    /// The product with the largest orthogonal array that leaves the smallest column at least
    /// `quotient` values.
    fn product(
        recipes: &mut Recipes,
        shape: &Shape,
        strength: usize,
        quotient: usize,
    ) -> Option<Self> {
        let factor = (2..shape[0] / quotient + 1)
            .rfind(|&factor| most_columns(strength, factor) >= shape.len())?;
        let quotients = each_level(shape, &|level| level / factor);
        let each = shape::product(&vec![factor; strength]);
        Some(Self {
            levels: each_level(&quotients, &|quotient| quotient * factor),
            rows: each.saturating_mul(recipes.best(&quotients, strength).rows),
            kind: Kind::Product { factor },
        })
    }

    pub(super) fn is_from_catalogue(&self) -> bool {
        matches!(self.kind, Kind::Catalogue(_))
    }

    pub(super) fn describe(&self) -> &'static str {
        match self.kind {
            Kind::EveryCombination => "every combination of the largest parameters",
            Kind::SumModulo => "the sum-modulo construction",
            Kind::Shifted => "the strength-one construction",
            Kind::Binary => "binary counting",
            Kind::Detecting { faults: 1 } => "a super-simple orthogonal array",
            Kind::Detecting { .. } => "fusion of a detecting array",
            Kind::Product { .. } => "a product with an orthogonal array",
            Kind::Catalogue(_) => "an array of the catalogue",
        }
    }

    pub(super) fn build(
        &self,
        recipes: &mut Recipes,
        strength: usize,
    ) -> Result<Array, ConstructError> {
        let levels = &self.levels[..];
        let columns = levels.len();
        let made = match &self.kind {
            Kind::EveryCombination => every_combination(levels, strength)?,
            Kind::SumModulo => {
                let (small, large) = levels.split_at(columns - strength);
                let small = if shape::product(small) <= large[0] as u128 {
                    every_combination(small, strength)?
                } else {
                    recipes.build(small, strength)?
                };
                sum_modulo(&small, large)?
            }
            Kind::Shifted if levels[0] == levels[columns - 1] => {
                shifted_columns(columns, levels[0])?
            }
            Kind::Shifted => sum_modulo(
                &shifted_columns(columns - 1, levels[0])?,
                &levels[columns - 1..],
            )?,
            Kind::Binary => binary_columns(columns),
            Kind::Detecting { faults } => {
                let array = detecting_array(*faults, strength, columns, levels[columns - 1])?;
                return Ok(merge_values(&array, 0, levels[0]));
            }
            Kind::Product { factor } => {
                let quotients = each_level(levels, &|level| level / factor);
                let covering = orthogonal_array(strength, columns, *factor)?;
                product(&recipes.build(&quotients, strength)?, &covering)?
            }
            Kind::Catalogue(array) => return Ok(array.clone()),
        };
        Ok(made.into_array())
    }
}

fn each_level(levels: &[usize], change: &dyn Fn(usize) -> usize) -> Vec<usize> {
    levels.iter().map(|&level| change(level)).collect()
}
