//! Draws a session with egui, and turns keys and clicks into its commands.

mod camera;
mod canvas;
mod cards;
mod controls;
mod grid;
mod keys;
mod marks;
mod overlays;
mod panel;
mod podium;
pub(crate) mod theme;
mod words;

use egui::{Context, Event, InputState, LayerId, Rect, Vec2, vec2};
use esilwars_battle::{Death, WarriorId};

use crate::playback::Marker;
use crate::session::{Command, Notice, Session};
use crate::show::Scene;
use camera::{Camera, Lens};
use canvas::{Canvas, Cut, Pointer};
use overlays::Posted;

const MARGIN: f32 = 12.0;
const PANEL_WIDTH: f32 = 326.0;
const RULER_WIDTH: f32 = 36.0;

/// What only the window can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Fullscreen,
    Windowed,
    Picture,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Session(Command),
    Window(Request),
    Help,
    Escape,
    Focus(WarriorId),
    FocusNext,
    Zoom(f32),
    Pan(Vec2),
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Action::Session(command)
    }
}

impl From<Request> for Action {
    fn from(request: Request) -> Self {
        Action::Window(request)
    }
}

#[derive(Default)]
pub struct View {
    camera: Camera,
    /// The last frame's.
    lens: Option<Lens>,
    /// While a frame is being drawn.
    grid: Option<grid::Grid>,
    focus: Option<WarriorId>,
    shows_help: bool,
    /// The death whose card was put away to see the timeline.
    hidden: Option<Death>,
}

fn pointer(input: &InputState) -> Pointer {
    let pointer = &input.pointer;
    Pointer {
        position: pointer.latest_pos(),
        origin: pointer.press_origin().filter(|_| pointer.primary_down()),
        is_click: pointer.primary_clicked() && !input.modifiers.shift,
        is_second_click: pointer.secondary_clicked()
            || pointer.primary_clicked() && input.modifiers.shift,
        drag: if pointer.is_decidedly_dragging() {
            pointer.delta()
        } else {
            Vec2::ZERO
        },
        zoom: input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp(),
    }
}

/// The death that happened on the tick being shown.
fn fresh_death(session: &Session) -> Option<&crate::playback::DeathReport> {
    let playback = &session.watched.playback;
    playback
        .dead()
        .last()
        .filter(|report| report.death.tick == playback.now().tick())
}

impl View {
    /// Call this a frame before the first one that is drawn.
    pub fn prepare(context: &Context) {
        context.set_fonts(theme::font_definitions());
        context.options_mut(|options| options.zoom_with_keyboard = false);
    }

    /// Takes the input and draws.
    pub fn frame(&mut self, context: &Context, session: &mut Session) -> Vec<Request> {
        let (mut pressed, mut dropped) = (Vec::new(), Vec::new());
        let pointer = context.input(|input| {
            for event in &input.events {
                if let Event::Key {
                    key,
                    pressed: true,
                    modifiers,
                    ..
                } = *event
                {
                    pressed.extend(keys::action(key, modifiers));
                }
            }
            dropped.extend(
                input
                    .raw
                    .dropped_files
                    .iter()
                    .map(|file| file.path().to_owned()),
            );
            pointer(input)
        });
        if !dropped.is_empty() {
            session.drop_files(dropped);
        }
        let mut requests = Vec::from_iter(
            pressed
                .into_iter()
                .filter_map(|action| self.act(action, session)),
        );
        let clicked = self.draw(context, session, pointer);
        if !clicked.is_empty() {
            context.request_repaint();
        }
        requests.extend(
            clicked
                .into_iter()
                .filter_map(|action| self.act(action, session)),
        );
        requests
    }

    /// Draws for a recording, which no input disturbs.
    pub(crate) fn pose(&mut self, context: &Context, session: &Session) {
        self.draw(context, session, Pointer::default());
    }

    /// The window's title. It has the tick only while that stands still.
    pub(crate) fn title(session: &Session) -> String {
        let watched = &session.watched;
        let who = match watched.warriors.len() {
            2 => format!(
                "{} vs {}",
                watched.name(WarriorId(0)),
                watched.name(WarriorId(1))
            ),
            count => format!("melee of {count}"),
        };
        let state = match (&session.notice, session.clock.is_running) {
            (Some(Notice::Error { .. }), _) => "error".into(),
            (_, true) => "playing".into(),
            (_, false) => format!("paused at tick {}", watched.playback.now().tick()),
        };
        format!("esilwars: {who}, round {}, {state}", watched.index() + 1)
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Option<Request> {
        let death = fresh_death(session).map(|report| report.death);
        match action {
            Action::Session(command) => session.apply(command),
            Action::Window(request) => return Some(request),
            Action::Help => self.shows_help ^= true,
            Action::Escape if self.shows_help => self.shows_help = false,
            Action::Escape if session.notice.is_some() => session.apply(Command::Dismiss),
            Action::Escape if death.is_none() || death == self.hidden => {
                return Some(Request::Windowed);
            }
            Action::Escape => self.hidden = death,
            Action::Focus(warrior) => self.focus = (self.focus != Some(warrior)).then_some(warrior),
            Action::FocusNext => {
                let next = self.focus.map_or(0, |focus| focus.0 + 1);
                self.focus = (next < session.watched.warriors.len()).then_some(WarriorId(next));
            }
            Action::Zoom(factor) => self.camera.zoom_by(factor, Vec2::splat(0.5), &self.lens?),
            Action::Pan(way) => self.camera.pan(way / 5.0),
        }
        None
    }

    fn draw(&mut self, context: &Context, session: &Session, pointer: Pointer) -> Vec<Action> {
        let screen = context.content_rect();
        let painter = context.layer_painter(LayerId::background());
        let mut canvas = Canvas {
            painter,
            pointer,
            actions: Vec::new(),
        };
        canvas.fill(screen.expand(2.0), 0.0, theme::BACKGROUND);
        let mut area = screen.shrink2(vec2(MARGIN, 0.0));
        let (header, buttons) = (area.cut_top(50.0), area.cut_bottom(44.0));
        let notice = session
            .notice
            .as_ref()
            .map(|notice| Posted::new(&canvas, area.shrink2(vec2(0.0, 72.0)), notice));
        if self.shows_help
            || notice
                .as_ref()
                .is_some_and(|notice| canvas.hovers(notice.rect))
        {
            canvas.pointer = Pointer::default();
        }
        controls::header(&canvas, header, session, PANEL_WIDTH);
        controls::buttons(&mut canvas, buttons.shrink2(vec2(-2.5, 7.0)), session);
        match session.show().filter(|show| show.scene != Scene::Match) {
            Some(show) => cards::draw(&canvas, area, show, &session.watched),
            None => self.battle(&mut canvas, area, session),
        }
        if let Some(notice) = notice {
            canvas.pointer = if self.shows_help {
                Pointer::default()
            } else {
                pointer
            };
            notice.draw(&mut canvas);
        }
        if self.shows_help {
            canvas.pointer = pointer;
            keys::help(&mut canvas, screen);
        }
        if context.input(|input| !input.raw.hovered_files.is_empty()) {
            canvas.outline(screen, 0.0, 6.0, theme::GOLD);
        }
        if let Some(grid) = self.grid.take() {
            grid.finish();
        }
        canvas.actions
    }

    fn battle(&mut self, canvas: &mut Canvas, mut area: Rect, session: &Session) {
        let (watched, screen) = (&session.watched, area);
        // The card takes most of the timeline's place, so that it hides no byte and no code.
        let mut foot = area.cut_bottom(64.0);
        let death = fresh_death(session).filter(|report| Some(report.death) != self.hidden);
        let timeline = foot.cut_bottom(if death.is_some() { 10.0 } else { 56.0 });
        controls::timeline(
            canvas,
            timeline,
            &watched.playback,
            session.clock.is_running,
        );
        if let Some(report) = death {
            overlays::death(canvas, foot.shrink2(vec2(0.0, 3.0)), watched, report);
        }
        let width = PANEL_WIDTH.max((area.width() - 1.4 * area.height()) / 2.0);
        let columns = [area.cut_left(width), area.cut_right(width)];
        self.focus = self.focus.filter(|focus| focus.0 < watched.warriors.len());
        panel::draw_all(canvas, columns, watched, self.focus);
        area.cut_left(RULER_WIDTH);
        area.cut_right(10.0);

        let lens = self.aim(canvas.pointer, area, watched.rules.arena_size);
        grid::ruler(&canvas.painter, &lens);
        self.grid = Some(grid::bytes(
            canvas.painter.with_clip_rect(area),
            &lens,
            watched.playback.now(),
            session.clock.speed.afterglow(),
        ));
        let whole = canvas.painter.clip_rect();
        canvas.painter.set_clip_rect(area.expand(4.0));
        marks::draw(canvas, &lens, &watched.playback, &session.markers);
        canvas.painter.set_clip_rect(whole);

        if let Some(position) = canvas.pointer.position
            && let Some(address) = lens.address(position)
        {
            canvas.clickable(area, Command::ToggleMarker(Marker::Breakpoint, address));
            if canvas.pointer.is_second_click {
                canvas
                    .actions
                    .push(Command::ToggleMarker(Marker::Watchpoint, address).into());
            }
            lens.rect(address)
                .inspect(|cell| canvas.outline(cell.expand(1.5), 2.0, 2.0, theme::GOLD));
            overlays::byte(canvas, position, screen, watched, address);
        }
    }

    /// Follows the wheel and dragging.
    fn aim(&mut self, pointer: Pointer, view: Rect, size: usize) -> Lens {
        if self.lens.is_some_and(|lens| lens.size != size) {
            self.camera = Camera::default();
        }
        if let Some(position) = pointer.position.filter(|&position| view.contains(position)) {
            let lens = self.camera.lens(view, size);
            self.camera
                .zoom_by(pointer.zoom, (position - view.min) / view.size(), &lens);
        }
        if pointer.origin.is_some_and(|origin| view.contains(origin)) {
            self.camera.pan(-pointer.drag / view.size());
        }
        *self.lens.insert(self.camera.lens(view, size))
    }
}
