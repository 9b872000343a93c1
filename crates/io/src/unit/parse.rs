use super::symbol::{Dimension, SOLID_ANGLE, Symbol};

/// A number times a product of powers.
#[derive(Debug, Clone)]
pub(super) struct Unit {
    pub(super) scale: f64,
    pub(super) factors: Vec<Factor>,
}

#[derive(Debug, Clone)]
pub(super) struct Factor {
    pub(super) word: String,
    pub(super) symbol: Option<Symbol>,
    pub(super) power: i32,
}

impl Factor {
    /// In one letter case, milli and mega look alike.
    pub(super) fn is_doubtful(&self) -> bool {
        ["MJY", "mjy"].contains(&self.word.as_str())
    }

    fn is_of(&self, dimensions: &[Dimension]) -> bool {
        self.symbol.as_ref().is_some_and(|symbol| dimensions.contains(&symbol.dimension))
    }
}

impl Unit {
    /// A slash or `per` inverts the next factor or bracket alone, so `JY/BEAM.KM/S` is what its writers mean.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.replace("e-/", "e/").replace("e- ", "e ").replace('²', "2").replace('¹', "1");
        let text = text.replace(['⁻', '−'], "-").replace("**", "^");
        let mut rest = text.strip_suffix("e-").map_or(text.as_str(), |start| &text[..=start.len()]);
        let mut unit = Self { scale: 1.0, factors: Vec::new() };
        // The power of the open brackets, and of whatever comes next.
        let (mut brackets, mut next) = (vec![1], 1_i32);
        while let Some(character) = rest.chars().next() {
            let sign = brackets.last()? * next;
            if character.is_alphabetic() {
                let word = take(&mut rest, |character| character.is_alphabetic() || character == '_');
                next = match word.to_lowercase().as_str() {
                    "per" => -1,
                    "sq" | "square" => 2 * next.signum(),
                    _ => {
                        let power = sign * take_exponent(&mut rest)?;
                        unit.factors.push(Factor { word: word.to_owned(), symbol: Symbol::find(word), power });
                        1
                    }
                };
            } else if character.is_ascii_digit() {
                unit.scale *= take_number(&mut rest)?.powi(sign);
                next = 1;
            } else {
                match character {
                    '/' => next = -1,
                    '(' | '[' => (_, next) = (brackets.push(sign.signum()), 1),
                    ')' | ']' => drop(brackets.pop()),
                    ' ' | '.' | '*' | '·' | '×' => {}
                    _ => return None,
                }
                rest = &rest[character.len_utf8()..];
            }
        }
        if unit.factors.iter().any(|factor| factor.is_of(&[SOLID_ANGLE])) {
            let doubtful = unit.factors.iter_mut().filter(|factor| factor.is_doubtful());
            doubtful.for_each(|factor| factor.symbol = Symbol::find("MJy"));
        }
        (brackets.len() == 1 && unit.scale.is_normal()).then_some(unit)
    }

    pub(super) fn is_known(&self) -> bool {
        self.factors.iter().all(|factor| factor.symbol.is_some())
    }

    /// The size in base units, if the unit has this dimension.
    pub(super) fn size_in(&self, wanted: Dimension) -> Option<f64> {
        let (mut size, mut dimension) = (self.scale, Dimension::default());
        for factor in &self.factors {
            let symbol = factor.symbol.as_ref()?;
            size *= symbol.size.powi(factor.power);
            dimension.iter_mut().zip(symbol.dimension).for_each(|(sum, base)| *sum += base * factor.power);
        }
        (dimension == wanted && size.is_normal()).then_some(size)
    }

    /// Take out the factors that are powers of one of `dimensions`.
    pub(super) fn extract(&mut self, dimensions: &[Dimension]) -> Self {
        Self { scale: 1.0, factors: self.factors.extract_if(.., |factor| factor.is_of(dimensions)).collect() }
    }

    /// The factors, without the scale: `Jy km s-1`.
    pub(super) fn spelling(&self) -> String {
        let spell = |factor: &Factor| {
            let word = factor.symbol.as_ref().map_or(&factor.word, |symbol| &symbol.spelling);
            if factor.power == 1 { word.clone() } else { format!("{word}{}", factor.power) }
        };
        self.factors.iter().map(spell).collect::<Vec<_>>().join(" ")
    }
}

fn take<'a>(rest: &mut &'a str, wanted: impl Fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|character| !wanted(character)).unwrap_or(rest.len()));
    taken
}

/// `2`, `-2`, `^-2`, `^{-2}` or `(-2)`, and 1 if there is none.
fn take_exponent(rest: &mut &str) -> Option<i32> {
    let mut ahead = *rest;
    let opening = take(&mut ahead, |character| "^({".contains(character));
    let digits = take(&mut ahead, |character| character.is_ascii_digit() || "+-".contains(character));
    if digits.is_empty() {
        return Some(1);
    }
    *rest = if opening.ends_with(['(', '{']) { ahead.strip_prefix([')', '}'])? } else { ahead };
    digits.parse::<i8>().ok().map(i32::from)
}

/// `0.001`, `1e-3`, `10^-3` or `10-3`.
fn take_number(rest: &mut &str) -> Option<f64> {
    let mantissa: f64 = take(rest, |character| character.is_ascii_digit() || character == '.').parse().ok()?;
    let is_exponent = |text: &&str| text.trim_start_matches(['+', '-']).starts_with(|c: char| c.is_ascii_digit());
    match rest.strip_prefix(['e', 'E']).filter(is_exponent) {
        Some(exponent) => {
            *rest = exponent;
            Some(mantissa * 10_f64.powi(take_exponent(rest)?))
        }
        None => Some(mantissa.powi(take_exponent(rest)?)),
    }
}
