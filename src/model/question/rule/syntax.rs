//! Parses a rule such as `2 * North bridge + "B+R" - tunnel >= 1`.
//!
//! A name may hold spaces and hyphens, so a minus sign needs a space before it. A name with any other sign of a rule needs
//! quotes.

use super::linear::{Linear, Sense, Term};
use crate::model::limits::MAX_VALUE;

const EXAMPLE: &str = "write it like a + b <= 1, c <= b or 2 * a + c >= 1";
const SENSES: [(&str, Sense); 6] = [
    ("<=", Sense::AtMost),
    ("≤", Sense::AtMost),
    (">=", Sense::AtLeast),
    ("≥", Sense::AtLeast),
    ("==", Sense::Equal),
    ("=", Sense::Equal),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    Quoted(&'a str),
    /// 1 or -1.
    Sign(f64),
    Times,
    Sense(Sense),
}

pub(super) fn parse(text: &str) -> Result<Linear, String> {
    let tokens = tokens(text)?;
    let senses: Vec<(usize, Sense)> = (0..)
        .zip(&tokens)
        .filter_map(|(at, token)| if let Token::Sense(sense) = token { Some((at, *sense)) } else { None })
        .collect();
    let [(at, sense)] = senses[..] else { return Err(format!("it needs exactly one of <=, >= and =; {EXAMPLE}")) };
    Ok(Linear { text: text.trim().to_owned(), sides: [sum(&tokens[..at])?, sum(&tokens[at + 1..])?], sense })
}

fn tokens(mut text: &str) -> Result<Vec<Token<'_>>, String> {
    let mut tokens = Vec::new();
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let (token, length) = match (first, SENSES.iter().find(|(sign, _)| text.starts_with(sign))) {
            (_, Some(&(sign, sense))) => (Token::Sense(sense), sign.len()),
            ('<' | '>', _) => return Err(format!("write {first}= for {first}, with the next whole number")),
            ('+', _) => (Token::Sign(1.0), 1),
            ('-', _) => (Token::Sign(-1.0), 1),
            ('*', _) => (Token::Times, 1),
            ('"' | '\'', _) => {
                let end = text[1..].find(first).ok_or_else(|| format!("the quote {first} is not closed"))?;
                (Token::Quoted(&text[1..=end]), end + 2)
            }
            _ => (Token::Word(text[..word_length(text)].trim_end()), word_length(text)),
        };
        tokens.push(token);
        text = &text[length..];
    }
    Ok(tokens)
}

fn word_length(text: &str) -> usize {
    let ends_word = |&(at, sign): &(usize, char)| match sign {
        '-' => text[..at].ends_with(char::is_whitespace),
        _ => "+*<>=≤≥".contains(sign),
    };
    text.char_indices().find(ends_word).map_or(text.len(), |(at, _)| at)
}

fn sum(tokens: &[Token<'_>]) -> Result<Vec<Term>, String> {
    let term = |tokens: &[Token<'_>]| {
        let (sign, rest) = if let [Token::Sign(sign), rest @ ..] = tokens { (*sign, rest) } else { (1.0, tokens) };
        let (factor, word, value) = match *rest {
            [Token::Word(word)] => (Some(1.0), word, number(word)),
            [Token::Quoted(word)] => (Some(1.0), word, None),
            [Token::Word(factor), Token::Times, Token::Word(word) | Token::Quoted(word)]
                if number(factor).is_some() =>
            {
                (number(factor), word, None)
            }
            [Token::Word(word) | Token::Quoted(word), Token::Times, Token::Word(factor)] => {
                (number(factor), word, None)
            }
            _ => return None,
        };
        Some(Term { factor: sign * factor?, word: word.to_owned(), number: value })
    };
    let terms: Option<Vec<Term>> = tokens.chunk_by(|_, next| !matches!(next, Token::Sign(_))).map(term).collect();
    terms
        .filter(|terms| !terms.is_empty())
        .ok_or_else(|| format!("each side must be a sum of numbers and names, and a name may have a factor; {EXAMPLE}"))
}

fn number(word: &str) -> Option<f64> {
    word.parse().ok().filter(|number: &f64| number.abs() <= MAX_VALUE)
}
