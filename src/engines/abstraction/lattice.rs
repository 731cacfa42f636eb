//! The sums of whole multiples of some integer vectors.

/// A basis in echelon form. An operation gives `None` where a number would overflow.
#[derive(Clone, Debug)]
pub struct Lattice {
    /// Per column, the basis vector whose first entry other than 0 is there.
    rows: Vec<Option<Vec<i64>>>,
}

impl Lattice {
    pub fn new(columns: usize) -> Self {
        Self { rows: vec![None; columns] }
    }

    pub fn basis(&self) -> impl Iterator<Item = &[i64]> {
        self.rows.iter().flatten().map(Vec::as_slice)
    }

    pub fn insert(&mut self, mut vector: Vec<i64>) -> Option<()> {
        for column in 0..self.rows.len() {
            // Euclid's algorithm on the two first entries, which keeps the lattice that the two vectors span.
            while vector[column] != 0 {
                let Some(row) = &mut self.rows[column] else {
                    self.rows[column] = Some(vector);
                    return Some(());
                };
                reduce(&mut vector, row, column)?;
                if vector[column] != 0 {
                    std::mem::swap(row, &mut vector);
                }
            }
        }
        Some(())
    }

    pub fn contains(&self, mut vector: Vec<i64>) -> Option<bool> {
        for (column, row) in self.rows.iter().enumerate() {
            if let Some(row) = row.as_ref().filter(|_| vector[column] != 0) {
                reduce(&mut vector, row, column)?;
            }
            if vector[column] != 0 {
                return Some(false);
            }
        }
        Some(true)
    }
}

/// Subtracts `row` as often as its entry in `column` fits into that of `vector`.
fn reduce(vector: &mut [i64], row: &[i64], column: usize) -> Option<()> {
    let times = vector[column].checked_div(row[column])?;
    for (entry, &other) in vector.iter_mut().zip(row).skip(column) {
        *entry = entry.checked_sub(times.checked_mul(other)?)?;
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::Lattice;

    /// With 6 in each direction in the lattice, its members are those whose remainders the generators reach.
    #[test]
    fn a_lattice_contains_just_the_sums_of_its_generators() {
        let mut outside = 0;
        for seed in crate::testing::seeds(200) {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut generators: Vec<[i64; 3]> = (0..rng.usize(..4)).map(|_| [(); 3].map(|()| rng.i64(-4..5))).collect();
            generators.extend([[6, 0, 0], [0, 6, 0], [0, 0, 6]]);
            rng.shuffle(&mut generators);
            let (mut lattice, mut remainders) = (Lattice::new(3), BTreeSet::from([[0; 3]]));
            for generator in &generators {
                lattice.insert(generator.to_vec()).unwrap();
                let shift =
                    |sum: [i64; 3], times: i64| [0, 1, 2].map(|at| (sum[at] + times * generator[at]).rem_euclid(6));
                remainders = remainders.iter().flat_map(|&sum| (0..6).map(move |times| shift(sum, times))).collect();
            }
            for _ in 0..20 {
                let vector = [(); 3].map(|()| rng.i64(-9..10));
                let is_sum = remainders.contains(&vector.map(|entry| entry.rem_euclid(6)));
                assert_eq!(lattice.contains(vector.to_vec()), Some(is_sum), "seed {seed}");
                outside += usize::from(!is_sum);
            }
        }
        assert!(outside > 100);
    }
}
