//! What can lie over a screen and take its keys.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::action::Tab;
use super::forms::Form;
use super::keymap::Keymap;
use super::message::Request;
use super::palette::Palette;
use super::theme::Theme;
use super::widgets::grid::{Grid, GridStyle, Rows};
use super::widgets::{draw_input, pop_up, wrap};
use crate::audit::Figure;
use crate::domain::text::counted;
use crate::report::Table;

pub enum Overlay {
    Form(Box<Form>),
    /// A message or, with a request, a question.
    Notice {
        title: &'static str,
        paragraphs: Vec<String>,
        request: Option<Box<Request>>,
    },
    Help(Box<Grid>),
    Palette(Box<Palette>),
    Filter(tui_input::Input),
}

impl Overlay {
    pub fn notice(title: &'static str, paragraphs: impl IntoIterator<Item = String>) -> Self {
        Self::Notice { title, paragraphs: paragraphs.into_iter().collect(), request: None }
    }

    pub fn confirm(question: String, request: Request) -> Self {
        Self::Notice { title: "Are you sure?", paragraphs: vec![question], request: Some(request.into()) }
    }

    pub fn help(keymap: &Keymap, tab: Tab) -> Self {
        let mut table = Table::new(["Action", "Keys", "What it does"]);
        for (binding, keys) in keymap.available(tab) {
            let keys = if keys.is_empty() { format!(":{}", binding.name) } else { keys.join(" ") };
            table.push([binding.name, &keys, binding.help].map(Figure::text));
        }
        Self::Help(Grid::new(Rows::new(table)).into())
    }

    /// The keys that the bottom bar offers.
    pub fn hints(&self) -> Vec<(&'static str, &'static str)> {
        match self {
            Self::Form(form) => form.keys(),
            Self::Notice { request: Some(_), .. } => vec![("y", "yes"), ("esc", "no")],
            Self::Notice { request: None, .. } => vec![("enter", "close")],
            Self::Help(_) => vec![("↑↓", "scroll"), ("esc", "close")],
            Self::Palette(..) => vec![("↑↓", "choose"), ("enter", "do it"), ("esc", "close")],
            Self::Filter(_) => Vec::new(),
        }
    }
}

pub fn draw(overlay: &Overlay, theme: &Theme, frame: &mut Frame, body: Rect, bar: Rect) {
    const WIDTH: u16 = 76;
    /// Enough for the longest line on an action.
    const ACTIONS_WIDTH: u16 = 108;
    let style = GridStyle { focused: true, marks: &[], empty: "Nothing matches." };
    match overlay {
        Overlay::Form(form) => form.draw(theme, frame, body),
        Overlay::Notice { title, paragraphs, .. } => {
            let width = WIDTH.min(body.width) - 4;
            let mut lines: Vec<Line> = paragraphs.iter().flat_map(|text| wrap(text, width)).map(Line::from).collect();
            let room = usize::from(body.height) - 2;
            if lines.len() > room {
                let hidden = lines.split_off(room - 1).len();
                lines.push(format!("… and {} more", counted(hidden, "line")).into());
            }
            let inside = pop_up(title, (WIDTH, lines.len() as u16 + 2), theme, frame, body);
            frame.render_widget(ratatui::text::Text::from(lines), inside);
        }
        Overlay::Help(grid) => {
            let inside = pop_up("Keys", (ACTIONS_WIDTH, grid.height() + 2), theme, frame, body);
            grid.draw(&style, theme, frame, inside);
        }
        Overlay::Palette(palette) => {
            let Palette { input, grid, .. } = &**palette;
            let inside = pop_up("Find", (ACTIONS_WIDTH, 16), theme, frame, body);
            draw_input(": ", input, frame, Rect { height: 1, ..inside });
            grid.draw(&style, theme, frame, Rect { y: inside.y + 1, height: inside.height - 1, ..inside });
        }
        Overlay::Filter(input) => draw_input(" / ", input, frame, bar),
    }
}
