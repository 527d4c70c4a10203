//! What plays, where it stands, and what the controls do to it.

mod files;

use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use esilwars_battle::{Address, Tick};
use esilwars_odds::fresh_seed;

use crate::clock::{Clock, Speed};
use crate::open::{self, Content, Opened};
use crate::options::{Options, Setup};
use crate::playback::{Halt, Marker, Markers};
use crate::show::{Scene, Show};
use crate::watch::{Waker, Watch};
use crate::watched_match::WatchedMatch;
use files::Purpose;

pub(crate) const HOLD_ON_START: Duration = Duration::from_millis(900);
pub(crate) const HOLD_ON_DEATH: Duration = Duration::from_millis(1800);
pub(crate) const HOLD_ON_RESULT: Duration = Duration::from_secs(4);
/// How often a card that waits for exact pairs looks for them.
const POLL: Duration = Duration::from_millis(200);
const NOTE_TIME: Duration = Duration::from_secs(6);
/// At high speeds a frame plays for this long, in slices of so many ticks.
const FRAME_BUDGET: Duration = Duration::from_millis(10);
const SLICE_TICKS: u64 = 4096;
/// The demonstration's every third battle is a melee of this many.
const MELEE_SIZE: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    TogglePlay,
    TickForward,
    TickBack,
    InstructionForward,
    InstructionBack,
    Seek(Tick),
    Faster,
    Slower,
    Pace,
    Next,
    Previous,
    NewSeed,
    ToggleMarker(Marker, Address),
    ClearMarkers,
    Dismiss,
}

pub(crate) enum Notice {
    /// Stays until it is put right or dismissed.
    Error {
        title: &'static str,
        text: String,
    },
    Note {
        text: String,
        left: Duration,
    },
}

pub struct Session {
    setup: Setup,
    pub(crate) content: Content,
    pub(crate) watched: WatchedMatch,
    pub(crate) clock: Clock,
    pub(crate) markers: Markers,
    pub(crate) notice: Option<Notice>,
    pub(crate) waker: Waker,
    watch: Watch,
    opening: Option<(Purpose, Receiver<Result<Opened>>)>,
    demonstrated: usize,
}

impl Session {
    pub fn new(options: &Options) -> Result<Self> {
        let (seed, at) = (options.placement.seed, options.placement.given());
        let setup = Setup {
            speed: options.speed,
            ..options.setup.clone()
        };
        let Opened {
            content,
            watched,
            warnings,
        } = open::open(&options.files, &setup, seed, at)?;
        let waker = Waker::default();
        let mut session = Session {
            setup,
            watch: content.watch(&waker),
            content,
            watched,
            clock: Clock::new(options.speed),
            markers: Markers::default(),
            notice: None,
            waker,
            opening: None,
            demonstrated: 1,
        };
        session.note(warnings.join("\n"));
        session.cue(options)?;
        Ok(session)
    }

    /// Goes to where the flags say to start.
    fn cue(&mut self, options: &Options) -> Result<()> {
        if let Content::Tournament(show) = &mut self.content {
            let is_in_match =
                options.tick.is_some() || options.round.is_some() || options.gif.is_some();
            let scene = if is_in_match {
                Scene::Match
            } else {
                Scene::Pairing
            };
            show.cue(options.pairing.unwrap_or(0), options.scene.unwrap_or(scene))?;
            show.update(options.screenshot.is_some())?;
            self.watched = show.watched()?;
        } else if options.pairing.is_some()
            || options.scene.is_some()
            || (options.setup.minutes.is_some() && !options.files.is_empty())
        {
            bail!("--match, --scene and --minutes need a folder or a tournament file");
        }
        if let Some(round) = options.round
            && !self.watched.go_to(round)
        {
            bail!(
                "there is no round {}: the match ends with round {}",
                round + 1,
                self.watched.index() + 1
            );
        }
        self.hold_on_start();
        if let Some(tick) = options.tick {
            self.seek(tick);
        }
        Ok(())
    }

    pub(crate) fn show(&self) -> Option<&Show> {
        match &self.content {
            Content::Tournament(show) => Some(show),
            _ => None,
        }
    }

    pub(crate) fn scene(&self) -> Scene {
        self.show().map_or(Scene::Match, |show| show.scene)
    }

    /// Lets time pass, and picks up saved files.
    pub fn pass(&mut self, elapsed: Duration) {
        if let Some(Notice::Note { left, .. }) = &mut self.notice {
            *left = left.saturating_sub(elapsed);
            if left.is_zero() {
                self.notice = None;
            }
        }
        if let Content::Tournament(show) = &mut self.content {
            let was_waiting = show.awaited().is_some();
            if let Err(error) = show.update(false) {
                self.fail("Cannot count the placements", &error);
            } else if was_waiting {
                self.hold_on_start();
            }
        }
        let most = self.set_pace();
        match self.clock.pass(elapsed) {
            None => {}
            Some(_) if self.is_waiting() => {}
            Some(_) if self.scene() != Scene::Match || self.watched.playback.is_over() => {
                self.move_on()
            }
            Some(ticks) => self.play(ticks.min(most)),
        }
        if self.watch.take_change() {
            self.reload();
        }
        if let Some((purpose, receiver)) = &self.opening
            && let (purpose, Ok(opened)) = (*purpose, receiver.try_recv())
        {
            self.opening = None;
            self.adopt(opened, purpose);
        }
    }

    fn is_waiting(&self) -> bool {
        self.show().is_some_and(|show| show.awaited().is_some())
    }

    /// Whether each round sets its own speed.
    pub(crate) fn is_paced(&self) -> bool {
        self.clock.is_free
            && matches!(
                self.content,
                Content::Tournament(_) | Content::Demonstration
            )
    }

    /// Gives the number of ticks for which the speed holds.
    fn set_pace(&mut self) -> u64 {
        let now = self.watched.playback.now().tick();
        match self.watched.playback.pace.after(now) {
            Some((until, speed)) if self.is_paced() => {
                self.clock.speed = speed;
                return until.0 - now.0;
            }
            _ if self.clock.is_free && !self.is_paced() => self.clock.speed = Speed::USUAL,
            _ => {}
        }
        u64::MAX
    }

    /// How long the picture stays as it is, if nobody does anything.
    pub(crate) fn next_change(&self) -> Option<Duration> {
        let note = match self.notice {
            Some(Notice::Note { left, .. }) => Some(left),
            _ => None,
        };
        let poll = self.is_waiting().then_some(POLL);
        [self.clock.next_change(), note, poll]
            .into_iter()
            .flatten()
            .min()
    }

    fn play(&mut self, mut ticks: u64) {
        let (start, mut halt) = (Instant::now(), None);
        while ticks > 0
            && halt.is_none()
            && !self.watched.playback.is_over()
            && start.elapsed() < FRAME_BUDGET
        {
            let slice = ticks.min(SLICE_TICKS);
            halt = self.watched.playback.play(slice, &self.markers);
            ticks -= slice;
        }
        if self.watched.playback.is_over() {
            self.clock.hold(HOLD_ON_RESULT);
        } else if halt == Some(Halt::Death) {
            self.clock.hold(HOLD_ON_DEATH);
        }
        let (stop, warrior, verb, address) = match halt {
            None | Some(Halt::Death) => return,
            Some(Halt::Reached(warrior, address)) => {
                ("Breakpoint", warrior, "is about to run", address)
            }
            Some(Halt::Read(warrior, address)) => ("Watchpoint", warrior, "read", address),
            Some(Halt::Wrote(warrior, address)) => ("Watchpoint", warrior, "wrote", address),
        };
        self.clock.is_running = false;
        self.note(format!(
            "{stop}: {} {verb} {address}",
            self.watched.name(warrior)
        ));
    }

    /// Whether there is a next round or scene.
    pub(crate) fn has_next(&self) -> bool {
        match &self.content {
            Content::Demonstration => true,
            Content::Tournament(show) => show.scene != Scene::Podium,
            _ => self.watched.has_next(),
        }
    }

    fn move_on(&mut self) {
        if !self.has_next() {
            self.watched.playback.seek(Tick::NEVER);
            self.clock.is_running = false;
        } else if self.scene() == Scene::Match && self.watched.has_next() {
            self.watched.go_to(self.watched.index() + 1);
        } else if let Content::Tournament(show) = &mut self.content {
            show.forward();
            self.stage_pairing();
        } else {
            self.new_seed();
        }
        self.hold_on_start();
    }

    fn move_back(&mut self) {
        if self.scene() == Scene::Match && self.watched.index() > 0 {
            self.watched.go_to(self.watched.index() - 1);
        } else if let Content::Tournament(show) = &mut self.content {
            show.back();
            self.stage_pairing();
        } else {
            self.watched.playback.seek(Tick(0));
        }
        self.hold_on_start();
    }

    fn skip_show(&mut self, is_to_end: bool) {
        if let Content::Tournament(show) = &mut self.content {
            show.skip(is_to_end);
            self.stage_pairing();
            self.hold_on_start();
        }
    }

    fn stage_pairing(&mut self) {
        if let Some(show) = self
            .show()
            .filter(|show| matches!(show.scene, Scene::Pairing | Scene::Match))
        {
            self.stage(show.watched());
        }
    }

    fn stage(&mut self, watched: Result<WatchedMatch>) {
        match watched {
            Ok(watched) => self.watched = watched,
            Err(error) => {
                self.clock.is_running = false;
                self.fail("Cannot start the match", &error);
            }
        }
    }

    fn hold_on_start(&mut self) {
        self.clock.hold(if self.scene() == Scene::Match {
            HOLD_ON_START
        } else {
            HOLD_ON_RESULT
        });
    }

    fn new_seed(&mut self) {
        let (rules, seed) = (self.watched.rules.clone(), fresh_seed());
        match &self.content {
            Content::Tournament(show) => self.replace(
                std::slice::from_ref(&show.path.clone()),
                Some(seed),
                Purpose::Open,
            ),
            Content::Demonstration => {
                self.demonstrated += 1;
                let stage = |count| {
                    Ok(WatchedMatch::seeded(
                        rules.clone(),
                        open::demonstration(&rules, seed, count)?,
                        seed,
                    )?)
                };
                let melee = self
                    .demonstrated
                    .is_multiple_of(3)
                    .then(|| stage(MELEE_SIZE));
                self.stage(melee.filter(Result::is_ok).unwrap_or_else(|| stage(2)));
            }
            _ => self.stage(
                WatchedMatch::seeded(rules, self.watched.warriors.clone(), seed)
                    .map_err(Into::into),
            ),
        }
        self.hold_on_start();
    }

    fn seek(&mut self, tick: Tick) {
        self.clock.is_running = false;
        self.clock.hold(Duration::ZERO);
        self.watched.playback.seek(tick);
    }

    pub(crate) fn apply(&mut self, command: Command) {
        let now = self.watched.playback.now();
        match command {
            Command::TogglePlay => {
                self.clock.is_running ^= true;
                if self.clock.is_running && now.round.is_over() && !self.has_next() {
                    self.watched.playback.seek(Tick(0));
                }
            }
            Command::Faster => self.clock.choose(self.clock.speed.faster()),
            Command::Slower => self.clock.choose(self.clock.speed.slower()),
            Command::Pace => self.clock.is_free = true,
            Command::Next => self.move_on(),
            Command::Previous => self.move_back(),
            Command::NewSeed => {
                self.clock.is_running |= now.round.is_over();
                self.new_seed();
            }
            Command::ToggleMarker(stop, address) => self.markers.toggle(stop, address),
            Command::ClearMarkers => self.markers = Markers::default(),
            Command::Dismiss => self.notice = None,
            // A card has no ticks, and a presenter's clicker sends arrows.
            Command::TickForward if self.scene() != Scene::Match => self.move_on(),
            Command::TickBack if self.scene() != Scene::Match => self.move_back(),
            Command::Seek(tick) if self.scene() != Scene::Match => {
                self.skip_show(tick == Tick::NEVER)
            }
            _ if self.scene() != Scene::Match => {}
            Command::TickForward => self.seek(Tick(now.tick().0 + 1)),
            Command::TickBack => self.seek(Tick(now.tick().0.saturating_sub(1))),
            Command::InstructionForward => {
                self.seek(now.round.next_turn().map_or(Tick::NEVER, |turn| turn.1))
            }
            Command::InstructionBack => self.seek(now.traces.turn_before(now.tick())),
            Command::Seek(tick) => self.seek(tick),
        }
    }

    pub(crate) fn note(&mut self, text: String) {
        if !text.is_empty() && !matches!(self.notice, Some(Notice::Error { .. })) {
            self.notice = Some(Notice::Note {
                text,
                left: NOTE_TIME,
            });
        }
    }

    pub(crate) fn fail(&mut self, title: &'static str, error: &anyhow::Error) {
        self.notice = Some(Notice::Error {
            title,
            text: error.to_string(),
        });
    }
}
