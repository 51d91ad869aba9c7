//! Cell formulas: arithmetic on constants and references, and nothing else.

use sdml::model::{NA_REAL, is_na};

/// Brackets and signs inside each other; the parser recurses on them.
const DEEPEST: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reference {
    Id(i64),
    Row(Index),
    Column(Index),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Index {
    Absolute(i64),
    Relative(i64),
}

impl Index {
    pub fn from(self, own: usize) -> i64 {
        match self {
            Self::Absolute(index) => index,
            Self::Relative(offset) => (own as i64).saturating_add(offset),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Constant(f64),
    /// The value of the next reference.
    Operand,
    Negate,
    Operator(u8),
}

#[derive(Debug, Default)]
pub struct Formula {
    /// In postfix order.
    steps: Vec<Step>,
    /// Each with its text, in the order in which [`Formula::evaluate`] takes their values.
    pub references: Vec<(Reference, String)>,
}

type Parsed<T> = Result<T, String>;

impl Formula {
    pub fn parse(text: &str) -> Parsed<Self> {
        let text = text.trim();
        let mut parser =
            Parser { rest: text.strip_prefix('=').unwrap_or(text), formula: Self::default() };
        parser.sum(0)?;
        if parser.rest.trim().is_empty() {
            Ok(parser.formula)
        } else {
            Err(parser.expected("an operator"))
        }
    }

    pub fn evaluate(&self, operands: impl IntoIterator<Item = f64>) -> f64 {
        let (mut stack, mut operands) = (Vec::new(), operands.into_iter());
        let mut has_missing = false;
        for &step in &self.steps {
            let mut pop = || stack.pop().unwrap_or(NA_REAL);
            let value = match step {
                Step::Constant(value) => value,
                Step::Operand => {
                    operands.next().inspect(|&value| has_missing |= is_na(value)).unwrap_or(NA_REAL)
                }
                Step::Negate => -pop(),
                Step::Operator(operator) => match (pop(), operator, pop()) {
                    (right, b'+', left) => left + right,
                    (right, b'-', left) => left - right,
                    (right, b'*', left) => left * right,
                    (right, b'/', left) => left / right,
                    (right, _, left) => f64::powf(left, right),
                },
            };
            stack.push(value);
        }
        stack.pop().filter(|_| !has_missing).unwrap_or(NA_REAL)
    }
}

struct Parser<'t> {
    rest: &'t str,
    formula: Formula,
}

impl<'t> Parser<'t> {
    fn expected(&self, what: &str) -> String {
        match self.rest.trim() {
            "" => format!("{what} is missing at its end"),
            rest => format!("expected {what} at {}", sdml::error::quoted(rest)),
        }
    }

    /// Takes the next character if it is one of `choices`.
    fn eat(&mut self, choices: &[u8]) -> Option<u8> {
        self.rest = self.rest.trim_start();
        let next = self.rest.bytes().next().filter(|byte| choices.contains(byte))?;
        self.rest = &self.rest[1..];
        Some(next)
    }

    fn chain(
        &mut self,
        operators: &[u8],
        depth: usize,
        operand: fn(&mut Self, usize) -> Parsed<()>,
    ) -> Parsed<()> {
        operand(self, depth)?;
        while let Some(operator) = self.eat(operators) {
            operand(self, depth)?;
            self.formula.steps.push(Step::Operator(operator));
        }
        Ok(())
    }

    fn sum(&mut self, depth: usize) -> Parsed<()> {
        self.chain(b"+-", depth, |parser, depth| parser.chain(b"*/", depth, Self::signed))
    }

    /// As in R, `^` binds tighter than a sign and groups from the right.
    fn signed(&mut self, depth: usize) -> Parsed<()> {
        if depth > DEEPEST {
            return Err(format!("it nests more than {DEEPEST} deep"));
        }
        if let Some(sign) = self.eat(b"+-") {
            self.signed(depth + 1)?;
            self.formula.steps.extend((sign == b'-').then_some(Step::Negate));
            return Ok(());
        }
        self.atom(depth)?;
        if let Some(operator) = self.eat(b"^") {
            self.signed(depth + 1)?;
            self.formula.steps.push(Step::Operator(operator));
        }
        Ok(())
    }

    fn atom(&mut self, depth: usize) -> Parsed<()> {
        if self.eat(b"(").is_some() {
            self.sum(depth + 1)?;
            return self.eat(b")").map(drop).ok_or_else(|| self.expected("\")\""));
        }
        if self.rest.starts_with('$') {
            return self.reference();
        }
        let constant = sdml::text::number::real_prefix(self.rest.as_bytes());
        let (value, length) = constant.ok_or_else(|| self.expected("a number or a reference"))?;
        self.rest = &self.rest[length..];
        self.formula.steps.push(Step::Constant(value));
        Ok(())
    }

    fn reference(&mut self) -> Parsed<()> {
        let bytes = self.rest.as_bytes();
        let is_relative = matches!(bytes.get(2), Some(b'+' | b'-'));
        let start = 2 + usize::from(is_relative);
        let end = start + bytes.iter().skip(start).take_while(|byte| byte.is_ascii_digit()).count();
        let number = self.rest.get(2..end).and_then(|number| number.parse().ok());
        let index = number.map(if is_relative { Index::Relative } else { Index::Absolute });
        let reference = match (bytes.get(1).map(u8::to_ascii_uppercase), index) {
            (Some(b'D'), Some(Index::Absolute(id))) => Reference::Id(id),
            (Some(b'R'), Some(index)) => Reference::Row(index),
            (Some(b'C'), Some(index)) => Reference::Column(index),
            _ => return Err(self.expected("a reference such as $D7, $R2 or $C-1")),
        };
        let text: &'t str;
        (text, self.rest) = self.rest.split_at(end);
        self.formula.references.push((reference, text.to_owned()));
        self.formula.steps.push(Step::Operand);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_have_the_usual_precedence() {
        for (text, expected) in [
            ("1+2*3", 7.0),
            ("(1+2)*3", 9.0),
            ("8/4/2", 1.0),
            ("2^3^2", 512.0),
            ("-2^2", -4.0),
            ("2^-1", 0.5),
            ("= 1 - -1.5e1", 16.0),
        ] {
            assert_eq!(Formula::parse(text).unwrap().evaluate([]), expected, "{text}");
        }
    }

    #[test]
    fn a_sign_straight_after_the_letter_makes_a_reference_relative() {
        let formula = Formula::parse("$R-1-$C2-1+$D7").unwrap();
        let references: Vec<_> = formula.references.iter().map(|found| found.0).collect();
        assert_eq!(
            references,
            [
                Reference::Row(Index::Relative(-1)),
                Reference::Column(Index::Absolute(2)),
                Reference::Id(7)
            ]
        );
        assert_eq!(formula.evaluate([10.0, 3.0, 100.0]), 106.0);
    }

    #[test]
    fn anything_else_is_refused() {
        for text in [
            "",
            "1 +",
            "(1",
            "1 2",
            "$X1",
            "$D-1",
            "$R",
            "$é",
            "system(\"ls\")",
            &"(".repeat(100_000),
        ] {
            assert!(Formula::parse(text).is_err(), "{text}");
        }
    }
}
