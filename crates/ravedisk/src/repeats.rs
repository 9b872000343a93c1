//! Numbers for the rows of a survey, or the files of a fit, that share a name.

use std::collections::HashMap;

/// How many candidates each name has used up, so that none is tried twice.
#[derive(Default)]
pub(crate) struct Repeats(HashMap<String, usize>);

impl Repeats {
    /// The first of `name`, `name-2`, `name-3`, … that `take` accepts. It is given them in lower case, since letter
    /// case makes no difference on some file systems.
    pub(crate) fn claim(&mut self, name: &str, mut take: impl FnMut(String) -> bool) -> String {
        let tried = self.0.entry(name.to_lowercase()).or_default();
        loop {
            *tried += 1;
            let candidate = if *tried == 1 { name.to_owned() } else { format!("{name}-{tried}") };
            if take(candidate.to_lowercase()) {
                return candidate;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Repeats;
    use std::collections::HashSet;

    /// The folders of these rows, and how many candidates were tried.
    fn claim_all(names: &[&str]) -> (Vec<String>, usize) {
        let (mut repeats, mut taken, mut tries) = (Repeats::default(), HashSet::new(), 0);
        let mut take = |candidate| {
            tries += 1;
            taken.insert(candidate)
        };
        (names.iter().map(|name| repeats.claim(name, &mut take)).collect(), tries)
    }

    #[test]
    fn a_repeat_takes_the_first_free_number() {
        assert_eq!(claim_all(&["a", "a-3", "A", "a", "a-2", "b"]).0, ["a", "a-3", "A-2", "a-4", "a-2-2", "b"]);
    }

    #[test]
    fn each_repeat_takes_one_try() {
        let (folders, tries) = claim_all(&["belt", "Belt"].repeat(500));
        assert_eq!((folders[999].as_str(), tries), ("Belt-1000", 1000));
    }
}
