use egui::{
    Context, Event, Key, Modifiers, PointerButton, Pos2, RawInput, Rect, Shape, pos2, vec2,
};
use esilwars_battle::{Address, Arch, Rules, Tick, Warrior};

use super::{Folder, session, tick};
use crate::playback::Marker;
use crate::session::Command;
use crate::watched_match::WatchedMatch;
use crate::{Session, View};

const SCREEN: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1280.0, 720.0));

struct Screen {
    context: Context,
    view: View,
    session: Session,
}

impl Screen {
    fn new(session: Session) -> Self {
        let context = Context::default();
        View::prepare(&context);
        Screen {
            context,
            view: View::default(),
            session,
        }
    }

    /// The texts drawn, each with its box.
    fn frame(&mut self, events: Vec<Event>) -> Vec<(String, Rect)> {
        let input = RawInput {
            screen_rect: Some(SCREEN),
            events,
            ..RawInput::default()
        };
        let mut output = self.context.run_ui(input, |ui| {
            drop(self.view.frame(ui.ctx(), &mut self.session))
        });
        output.textures_delta.clear();
        let texts = output
            .shapes
            .into_iter()
            .filter_map(|clipped| match clipped.shape {
                Shape::Text(text) => Some((
                    text.galley.text().into(),
                    text.galley.rect.translate(text.pos.to_vec2()),
                )),
                _ => None,
            });
        texts.collect()
    }

    fn click(&mut self, pos: Pos2, button: PointerButton) {
        for pressed in [true, false] {
            self.frame(vec![
                Event::PointerMoved(pos),
                Event::PointerButton {
                    pos,
                    button,
                    pressed,
                    modifiers: Modifiers::NONE,
                },
            ]);
        }
    }

    fn press(&mut self, key: Key) -> Vec<(String, Rect)> {
        self.frame(vec![Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: Modifiers::NONE,
        }])
    }

    fn find(&mut self, label: &str) -> Pos2 {
        let texts = self.frame(Vec::new());
        texts
            .iter()
            .find(|text| text.0.contains(label))
            .unwrap_or_else(|| panic!("no {label:?} in {texts:?}"))
            .1
            .center()
    }
}

#[test]
fn the_mouse_steps_scrubs_inspects_and_sets_stops() {
    let folder = Folder::new("mouse");
    let mut screen = Screen::new(folder.duel());
    let button = screen.find("Tick ›");
    screen.click(button, PointerButton::Primary);
    assert_eq!(tick(&screen.session), Tick(1));

    let byte = pos2(
        382.0,
        screen
            .frame(Vec::new())
            .iter()
            .rfind(|text| text.0 == "300")
            .unwrap()
            .1
            .center()
            .y,
    );
    screen.click(byte, PointerButton::Primary);
    screen.click(byte, PointerButton::Secondary);
    let markers = &screen.session.markers;
    assert_eq!(
        [Marker::Breakpoint, Marker::Watchpoint]
            .map(|marker| Vec::from_iter(markers.addresses(marker))),
        [[Address(0x300)]; 2]
    );
    for words in ["0x300  =  0xeb", "line 1 of sitter", "jmp 0x300  (eb fe)"] {
        screen.find(words);
    }

    screen.click(pos2(1262.0, 650.0), PointerButton::Primary);
    assert!(screen.session.watched.playback.is_over());
    for words in [
        "sitter dies",
        "It ran an interrupt",
        "0x300  int3  (cc)",
        "written by sniper on tick",
    ] {
        screen.find(words);
    }
}

#[test]
fn any_name_count_and_arena_size_stays_on_the_screen() {
    let names = [
        "W".repeat(5000),
        "현수\n\u{1b}[2J\u{202e}".repeat(9),
        format!("z{}", "\u{301}".repeat(500)),
        "محارب לוחם".into(),
        String::new(),
    ];
    for (count, arena_size) in [(2, 16), (3, 1000), (7, 1024), (16, 1024), (60, 1 << 20)] {
        let mut rules = Rules::default();
        (rules.arena_size, rules.max_warrior_size) = (arena_size, 8);
        let warrior = |index: usize| {
            Warrior::new(&names[index % names.len()], Arch::X86_64, vec![0x90, 0xcc])
        };
        let mut screen = Screen::new(session(&[]));
        screen.session.watched =
            WatchedMatch::seeded(rules, (0..count).map(warrior).collect(), 1).unwrap();
        for key in [Key::Period, Key::End, Key::Tab, Key::Plus, Key::D, Key::H] {
            for (text, place) in screen.press(key) {
                assert!(
                    SCREEN.contains_rect(place),
                    "{text:?} is at {place:?} with {count} warriors"
                );
                assert!(!text.contains(['\u{1b}', '\u{202e}']), "{text:?}");
            }
        }
    }
}

#[test]
fn texts_in_panels_and_cards_do_not_overlap() {
    let folder = Folder::new("overlap").with_built_in(11);
    folder.write(
        &format!("{}.asm", "현수W".repeat(25)),
        "again: jmp again ; 긴 주석\n",
    );
    let files = Vec::from_iter(
        std::fs::read_dir(&folder.0)
            .unwrap()
            .map(|entry| entry.unwrap().path().display().to_string()),
    );
    let battles = (2..=files.len()).map(|count| {
        session(&Vec::from_iter(
            files[..count]
                .iter()
                .map(String::as_str)
                .chain(["--seed=1", "--tick=60"]),
        ))
    });
    let cards = ["pairing", "standings", "podium"]
        .map(|scene| session(&[folder.0.to_str().unwrap(), "--scene", scene]));
    let arena = Rect::from_min_max(pos2(370.0, 46.0), pos2(936.0, 616.0));
    for session in battles.chain(cards) {
        let mut screen = Screen::new(session);
        screen.session.apply(Command::Dismiss);
        let mut texts = screen.frame(Vec::new());
        texts.retain(|text| screen.session.show().is_some() || !arena.contains(text.1.center()));
        assert!(texts.len() > 10);
        for (index, (text, place)) in texts.iter().enumerate() {
            let other = texts[..index]
                .iter()
                .find(|other| other.1.intersects(place.shrink2(vec2(0.5, 2.0))));
            assert_eq!(other, None, "{text:?} at {place:?}");
        }
    }
}

#[test]
fn a_death_s_card_lies_below_the_arena_and_the_panels() {
    let folder = Folder::new("card");
    let mut screen = Screen::new(folder.duel());
    screen.press(Key::End);
    let texts = screen.frame(Vec::new());
    let place = |label: &str| {
        texts
            .iter()
            .rfind(|text| text.0.starts_with(label))
            .unwrap()
            .1
    };
    assert!(place("sitter dies").top() > place("3c0").bottom());
    assert!(place("sitter dies").top() > place("eip").bottom());
}

#[test]
fn ties_share_a_step_no_points_get_none_and_rejected_entries_show() {
    let folder = Folder::new("podium");
    for (name, text) in [
        ("one.asm", "jmp $\n"),
        ("two.asm", "nop\njmp $\n"),
        ("loser.asm", "int3\n"),
        ("bad.asm", "frobnicate\n"),
    ] {
        folder.write(name, text);
    }
    let mut screen = Screen::new(session(&[folder.0.to_str().unwrap(), "--scene=podium"]));
    screen.session.apply(Command::Dismiss);
    let texts = screen.frame(Vec::new());
    let x = |name: &str| {
        texts
            .iter()
            .find(|text| text.0 == name)
            .map(|text| text.1.center().x.round())
    };
    assert!((x("one").unwrap() - x("two").unwrap()).abs() <= 1.0);
    assert_eq!(x("loser"), None);
    screen.find("3. loser");
    screen.find("Rejected: bad.asm:1");
}
