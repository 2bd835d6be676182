//! Colours and glyphs. Colour never carries meaning alone, so the monochrome theme loses nothing.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::config::{Config, Glyphs, ThemeName};

#[derive(Debug, Clone, PartialEq)]
pub struct Theme {
    pub accent: Style,
    pub heading: Style,
    pub faint: Style,
    pub selected: Style,
    pub good: Style,
    pub warning: Style,
    pub bad: Style,
    /// For the lines of a chart.
    pub series: [Style; 6],
    pub ascii: bool,
}

impl Theme {
    /// From the terminal's own sixteen colours.
    pub fn dark() -> Self {
        let ink = |colour| Style::new().fg(colour);
        Self {
            accent: ink(Color::Cyan).add_modifier(Modifier::BOLD),
            faint: ink(Color::DarkGray),
            good: ink(Color::Green),
            warning: ink(Color::Yellow),
            bad: ink(Color::Red),
            series: [Color::Cyan, Color::Magenta, Color::Yellow, Color::Green, Color::Blue, Color::Red].map(ink),
            ..Self::monochrome()
        }
    }

    /// Deep colours, since yellow and cyan are lost on white.
    pub fn light() -> Self {
        let ink = |index| Style::new().fg(Color::Indexed(index));
        Self {
            accent: ink(25).add_modifier(Modifier::BOLD),
            faint: ink(244),
            good: ink(28),
            warning: ink(130),
            bad: ink(160),
            series: [25, 127, 130, 28, 30, 160].map(ink),
            ..Self::monochrome()
        }
    }

    pub fn monochrome() -> Self {
        let (plain, bold) = (Style::new(), Style::new().add_modifier(Modifier::BOLD));
        let selected = Style::new().add_modifier(Modifier::REVERSED);
        Self {
            accent: bold,
            heading: bold,
            faint: plain,
            selected,
            good: plain,
            warning: bold,
            bad: bold,
            series: [plain; 6],
            ascii: false,
        }
    }

    /// A heading that does not take the colour of the border it sits in.
    pub fn plain_heading(&self) -> Style {
        self.heading.fg(Color::Reset)
    }

    /// Plain text in a border.
    pub fn border_text(&self) -> Style {
        self.plain_heading().not_bold()
    }

    pub fn from_environment(config: &Config) -> Self {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable).unwrap_or_default();
        let base = match config.theme {
            ThemeName::Dark if variable("NO_COLOR").is_none() => Self::dark(),
            ThemeName::Light if variable("NO_COLOR").is_none() => Self::light(),
            _ => Self::monochrome(),
        };
        let is_utf8 = locale.to_lowercase().replace('-', "").contains("utf8");
        Self { ascii: config.glyphs == Glyphs::Ascii || config.glyphs == Glyphs::Auto && !is_utf8, ..base }
    }
}

/// Redraws a finished frame with plain characters, for terminals that are not UTF-8.
pub fn to_ascii(buffer: &mut Buffer) {
    for cell in buffer.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
        cell.set_char(match cell.symbol().chars().next().unwrap_or(' ') {
            '─' | '–' => '-',
            '│' => '|',
            '┄' | '·' => '.',
            '░' => ',',
            '┌'..='╋' => '+',
            '▒' => ':',
            '▓' => '%',
            '▀'..='▐' => '#',
            '○' => 'o',
            '●' => '@',
            '\u{2800}' => ' ',
            '\u{2801}'..='\u{28ff}' => '*',
            '▲' | '↑' => '^',
            '▼' | '▾' | '↓' => 'v',
            '‹' | '←' | '≤' => '<',
            '›' | '▸' | '→' => '>',
            '…' | '±' => '~',
            'α' => 'a',
            'β' => 'b',
            _ => '?',
        });
    }
}
