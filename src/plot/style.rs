//! The colours and the type that every picture shares.

use plotters::style::RGBColor;

use crate::io::escape::printable;

pub(super) const FONT: &str = "Helvetica, Arial, sans-serif";
pub(super) const TITLE_SIZE: f64 = 16.0;
pub(super) const TEXT_SIZE: f64 = 12.0;
/// An upper estimate of a letter's mean width over the font size, since the viewer chooses the font.
const LETTER_WIDTH: f64 = 0.6;

pub(super) const PAPER: RGBColor = RGBColor(255, 255, 255);
pub(super) const INK: RGBColor = RGBColor(34, 34, 34);
pub(super) const MUTED: RGBColor = RGBColor(105, 105, 105);
pub(super) const GRID: RGBColor = RGBColor(232, 232, 232);

/// Okabe and Ito's colours, which stay apart under the common colour blindnesses. Their yellow is too pale on white.
pub(super) const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// The colour of the series or line of this index.
pub(super) fn colour(index: usize) -> RGBColor {
    PALETTE[index % PALETTE.len()]
}

/// The colour for a share from 0 to 1: viridis from light to dark, so that more is darker in grey too.
pub(super) fn shade(share: f64) -> RGBColor {
    const RAMP: [[f64; 3]; 5] =
        [[253.0, 231.0, 37.0], [94.0, 201.0, 98.0], [33.0, 145.0, 140.0], [59.0, 82.0, 139.0], [68.0, 1.0, 84.0]];
    along(&RAMP, share)
}

/// One hue from pale to dark, for marks so many that the small ones must recede.
pub(super) fn tint(share: f64) -> RGBColor {
    along(&[[200.0, 222.0, 238.0], [0.0, 114.0, 178.0], [0.0, 30.0, 70.0]], share)
}

fn along(ramp: &[[f64; 3]], share: f64) -> RGBColor {
    let place = share.clamp(0.0, 1.0) * (ramp.len() - 1) as f64;
    let below = (place as usize).min(ramp.len() - 2);
    let mix = |channel: usize| {
        let low = ramp[below][channel];
        let high = ramp[below + 1][channel];
        (low + (high - low) * (place - below as f64)).round() as u8
    };
    RGBColor(mix(0), mix(1), mix(2))
}

pub(super) fn hex(RGBColor(red, green, blue): RGBColor) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// About how wide `text` is set.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    text.chars().count() as f64 * size * LETTER_WIDTH
}

/// `text` on one line of at most `letters` letters, without the characters that XML forbids.
pub(super) fn one_line(text: &str, letters: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= letters {
        text.into_owned()
    } else {
        text.chars().take(letters - 1).chain(['…']).collect()
    }
}
