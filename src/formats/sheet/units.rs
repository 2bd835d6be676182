//! Units that are stated in words, outside the columns that they apply to.

use crate::domain::{Length, Rate};

pub fn is_year(text: &str) -> bool {
    matches!(text.parse(), Ok(2010..2100))
}

/// The unit in a title such as `Traffic 2027 Mb/s`, but not that of `155 Mb/s services`.
pub fn rate_in(title: &str) -> Option<Rate> {
    let mut follows_number = false;
    title.split_whitespace().take(100).find_map(|word| {
        let is_number = word.parse::<f64>().is_ok() && !is_year(word);
        let skipped = usize::from(std::mem::replace(&mut follows_number, is_number));
        let parts = word.split(|letter: char| !letter.is_alphanumeric() && letter != '/');
        parts.skip(skipped).filter_map(Rate::unit).find(|unit| unit.bps() > 1)
    })
}

/// The unit in `Lengths in miles` or `Lengths (m)`, but not that of `Last mile`.
pub fn length_in(title: &str) -> Option<Length> {
    let mut follows_in = false;
    title.split_whitespace().take(100).find_map(|word| {
        let is_stated =
            std::mem::replace(&mut follows_in, word.eq_ignore_ascii_case("in")) || word.starts_with(['(', '[']);
        Length::unit(word.trim_matches(|letter: char| !letter.is_alphanumeric())).filter(|_| is_stated)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_that_describes_services_is_no_unit() {
        for title in [
            "Forecast 2027 Mb/s",
            "All in Mb/s.",
            "On the 100 Gb/s ring, in Mb/s",
            "Unit=Mbps",
            "Phase 3 (Mb/s)",
            "year_mbps",
        ] {
            assert_eq!(rate_in(title), Rate::unit("Mb/s"), "{title}");
        }
        assert_eq!(["155 Mb/s services", "10Gbps clients", "A bit more"].map(rate_in), [None; 3]);
    }

    #[test]
    fn a_length_must_be_stated_as_a_unit() {
        assert_eq!(["Lengths in miles.", "Spans (mi)"].map(length_in), [Length::unit("mi"); 2]);
        assert_eq!(["Last mile", "Links in M25"].map(length_in), [None; 2]);
    }
}
