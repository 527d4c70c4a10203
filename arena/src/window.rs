//! The bevy window: it gives egui a screen, sleeps while nothing changes, and hands out its frames.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{env, panic, process};

use anyhow::{Result, anyhow, bail, ensure};
use bevy::app::TerminalCtrlCHandlerPlugin;
use bevy::asset::AssetEventSystems;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::TextureFormat;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::window::{MonitorSelection, WindowMode, WindowResized, WindowResolution};
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::{
    EguiContexts, EguiInput, EguiPlugin, EguiPostUpdateSet, EguiPreUpdateSet,
    EguiPrimaryContextPass,
};
use esilwars_battle::Tick;

use crate::capture::{Film, Picture, storyboard, unused_picture_name};
use crate::clock::Speed;
use crate::session::Notice;
use crate::view::{Request, theme};
use crate::{Options, Session, View};
use esilwars_text::{Kind, check_output};

const GIF: Kind = Kind {
    name: "a GIF picture",
    has: |head| head.starts_with(b"GIF8"),
};
const HEADLESS: &str = "Without a window, use `esilwars battle A B`, `esilwars replay FILE` or `esilwars tournament FOLDER`.\nFor --screenshot and --gif, a virtual display will do: `xvfb-run esilwars-arena …`.";
/// Frames until fonts, scale and shaders are in place.
const WARM_UP_FRAMES: u32 = 8;
/// Frames that follow a change, so that whatever lags by one reaches the screen.
const SETTLING_FRAMES: u32 = 2;
const LONG_SLEEP: Duration = Duration::from_secs(3600);

static HAS_DRAWN: AtomicBool = AtomicBool::new(false);

/// What to save before exiting.
enum Job {
    Screenshot(PathBuf),
    Gif(PathBuf, Option<Box<Film>>),
}

/// A job's frames. They are asked for in order, and may come back in any.
struct Shoot {
    job: Job,
    frames: Vec<(Tick, u16)>,
    asked: usize,
    taken: usize,
    arrived: BTreeMap<usize, Picture>,
}

struct Stage {
    session: Session,
    view: View,
    shoot: Option<Shoot>,
    /// How the job ended, for `run` to read after bevy has gone.
    outcome: Arc<OnceLock<Result<()>>>,
    /// In pixels, unless it starts in fullscreen.
    size: Option<[u32; 2]>,
    last_frame: Instant,
    frame: u32,
    awake_until: u32,
    pictures_awaited: usize,
}

/// Opens the window, and returns when it closes.
pub fn run(options: Options) -> Result<()> {
    if options.licences {
        let _ = io::stdout().write_all(esilwars_assets::fonts::LICENCES.as_bytes());
        return Ok(());
    }
    for (path, kind) in [(&options.screenshot, Kind::PNG), (&options.gif, GIF)] {
        let inputs = options.files.iter().chain(&options.setup.rules.rules);
        path.as_ref()
            .map(|path| check_output(path, kind, inputs))
            .transpose()?;
    }
    let mut session = Session::new(&options)?;
    if let Some(Notice::Note { text, .. }) = &session.notice {
        let _ = writeln!(io::stderr(), "{text}");
    }
    expect_display()?;
    let shoot = Shoot::new(&options, &session);
    let has_job = shoot.is_some();
    if has_job {
        session.notice = None;
        session.clock.is_running = options.gif.is_some();
    }
    let [width, height] = options.size.map(u32::from);
    let window = Window {
        title: "esilwars".into(),
        name: Some("esilwars-arena".into()),
        resolution: WindowResolution::new(width, height).with_scale_factor_override(1.0),
        mode: mode(options.fullscreen),
        resizable: !has_job,
        ..default()
    };
    let outcome = Arc::new(OnceLock::new());
    let plugins = DefaultPlugins
        .set(WindowPlugin {
            primary_window: Some(window),
            ..default()
        })
        .set(LogPlugin {
            level: Level::ERROR,
            filter: String::new(),
            ..default()
        })
        .set(RenderPlugin {
            synchronous_pipeline_compilation: true,
            ..default()
        })
        .disable::<PipelinedRenderingPlugin>()
        .disable::<TerminalCtrlCHandlerPlugin>();
    let exit = App::new()
        .add_plugins((plugins, EguiPlugin::default()))
        .insert_resource(WinitSettings::continuous())
        .insert_non_send(Stage {
            session,
            view: View::default(),
            shoot,
            outcome: outcome.clone(),
            size: (!options.fullscreen).then_some([width, height]),
            last_frame: Instant::now(),
            frame: 0,
            awake_until: WARM_UP_FRAMES,
            pictures_awaited: 0,
        })
        .add_systems(Startup, |mut commands: Commands| {
            commands.spawn((Camera2d, Msaa::Off));
        })
        .add_systems(
            PreUpdate,
            drop_repeated_modifiers
                .after(EguiPreUpdateSet::ProcessInput)
                .before(EguiPreUpdateSet::BeginPass),
        )
        // Otherwise new glyphs reach the GPU a frame late, and a recording or a still window lacks them.
        .configure_sets(
            PostUpdate,
            EguiPostUpdateSet::PostProcessOutput.before(AssetEventSystems),
        )
        .add_systems(EguiPrimaryContextPass, frame)
        .run();
    match outcome.get() {
        Some(Err(error)) => bail!("{error}"),
        None if has_job => bail!("the window was closed before anything was saved"),
        _ => ensure!(exit.is_success(), "the window failed"),
    }
    Ok(())
}

fn expect_display() -> Result<()> {
    let needs_x11 = cfg!(all(unix, not(target_vendor = "apple")));
    if needs_x11 && env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        bail!("there is no display to open a window on (DISPLAY is not set).\n{HEADLESS}");
    }
    // bevy panics when the display does not answer, or has no graphics driver.
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if HAS_DRAWN.load(Ordering::Relaxed) {
            return usual(panic);
        }
        let cause = match panic.payload_as_str().unwrap_or_default() {
            cause if cause.contains("XOpenDisplayFailed") => "it does not answer",
            cause => cause,
        };
        let _ = writeln!(
            io::stderr(),
            "error: cannot open a window on this display: {cause}\n{HEADLESS}"
        );
        process::exit(1);
    }));
    Ok(())
}

fn mode(is_fullscreen: bool) -> WindowMode {
    match is_fullscreen {
        true => WindowMode::BorderlessFullscreen(MonitorSelection::Current),
        false => WindowMode::Windowed,
    }
}

/// bevy_egui reports the modifier keys in every frame, and egui redraws after any event: together
/// they would never sleep.
fn drop_repeated_modifiers(mut input: Single<&mut EguiInput>, mut held: Local<egui::Modifiers>) {
    input.events.retain(|event| match *event {
        egui::Event::ModifiersChanged(now) => std::mem::replace(&mut *held, now) != now,
        _ => true,
    });
}

fn frame(
    mut contexts: EguiContexts,
    mut stage: NonSendMut<Stage>,
    mut window: Single<&mut Window>,
    entity: Single<Entity, With<Window>>,
    mut settings: ResMut<WinitSettings>,
    mut commands: Commands,
) {
    let (Ok(context), stage) = (contexts.ctx_mut(), &mut *stage) else {
        return;
    };
    let elapsed = std::mem::replace(&mut stage.last_frame, Instant::now()).elapsed();
    stage.frame += 1;
    // bevy multiplies a new window's size by the screen's scale factor, whatever overrides that.
    if let Some([width, height]) = stage.size.filter(|_| stage.frame < WARM_UP_FRAMES / 2)
        && window.physical_size() != UVec2::new(width, height)
    {
        window.resolution.set_physical_resolution(width, height);
        // The real window has had this size all along, so nothing else tells the camera.
        commands.write_message(WindowResized {
            window: *entity,
            width: width as f32,
            height: height as f32,
        });
    }
    context.set_zoom_factor(theme::scale(egui::vec2(window.width(), window.height())));
    if stage.frame == 1 {
        HAS_DRAWN.store(true, Ordering::Relaxed);
        View::prepare(context);
        let context = context.clone();
        stage
            .session
            .waker
            .get_or_init(|| Box::new(move || context.request_repaint()));
        return;
    }
    let is_warm = stage.frame > WARM_UP_FRAMES;
    if let Some(shoot) = &mut stage.shoot {
        if is_warm && let Some(&(tick, _)) = shoot.frames.get(shoot.asked) {
            stage.session.watched.playback.seek(tick);
            let index = shoot.asked;
            shoot.asked += 1;
            commands.spawn(Screenshot::primary_window()).observe(
                move |shot: On<ScreenshotCaptured>,
                      mut stage: NonSendMut<Stage>,
                      mut commands: Commands| {
                    if let Some(outcome) = stage.receive(index, &shot.image).transpose() {
                        stage.outcome.get_or_init(|| outcome);
                        commands.write_message(AppExit::Success);
                    }
                },
            );
        }
        return stage.view.pose(context, &stage.session);
    }
    if is_warm {
        stage.session.pass(elapsed);
    }
    for request in stage.view.frame(context, &mut stage.session) {
        match request {
            Request::Fullscreen => window.mode = mode(window.mode == WindowMode::Windowed),
            Request::Windowed => window.mode = mode(false),
            Request::Quit => drop(commands.write_message(AppExit::Success)),
            Request::Picture if stage.pictures_awaited > 0 => {}
            Request::Picture => {
                stage.pictures_awaited += 1;
                commands
                    .spawn(Screenshot::primary_window())
                    .observe(save_picture);
            }
        }
    }
    let title = View::title(&stage.session);
    if window.title != title {
        window.title = title;
    }
    if context.input(|input| !input.events.is_empty()) || stage.pictures_awaited > 0 {
        stage.awake_until = stage.awake_until.max(stage.frame + SETTLING_FRAMES);
    }
    let update = match stage.session.next_change().unwrap_or(LONG_SLEEP) {
        wait if stage.frame <= stage.awake_until || wait < Duration::from_millis(20) => {
            UpdateMode::Continuous
        }
        wait => UpdateMode::reactive_low_power(wait),
    };
    (settings.focused_mode, settings.unfocused_mode) = (update, update);
}

fn save_picture(shot: On<ScreenshotCaptured>, mut stage: NonSendMut<Stage>) {
    stage.pictures_awaited -= 1;
    let path = unused_picture_name();
    match picture(&shot.image).and_then(|picture| picture.save(&path)) {
        Ok(()) => stage.session.note(format!("Saved {}", path.display())),
        Err(error) => stage.session.fail("Cannot save the picture", &error),
    }
}

fn picture(image: &Image) -> Result<Picture> {
    let [red, blue] = match image.texture_descriptor.format.remove_srgb_suffix() {
        TextureFormat::Rgba8Unorm => [0, 2],
        TextureFormat::Bgra8Unorm => [2, 0],
        format => bail!("the window's pixel format, {format:?}, cannot be saved"),
    };
    let data = image
        .data
        .as_ref()
        .ok_or_else(|| anyhow!("the window gave an empty frame"))?;
    let pixels = data
        .as_chunks::<4>()
        .0
        .iter()
        .map(|pixel| [pixel[red], pixel[1], pixel[blue]]);
    Ok(Picture {
        size: [image.width(), image.height()],
        pixels: pixels.collect(),
    })
}

impl Shoot {
    fn new(options: &Options, session: &Session) -> Option<Self> {
        let playback = &session.watched.playback;
        let (job, frames) = match (&options.screenshot, &options.gif) {
            (Some(path), _) => (
                Job::Screenshot(path.clone()),
                vec![(playback.now().tick(), 0)],
            ),
            (_, Some(path)) => (
                Job::Gif(path.clone(), None),
                storyboard(playback, options.speed.unwrap_or(Speed::USUAL)),
            ),
            _ => return None,
        };
        Some(Shoot {
            job,
            frames,
            asked: 0,
            taken: 0,
            arrived: BTreeMap::new(),
        })
    }
}

impl Stage {
    /// Takes one of the job's frames. `Some` when the job is done.
    fn receive(&mut self, index: usize, image: &Image) -> Result<Option<()>> {
        let Some(shoot) = &mut self.shoot else {
            return Ok(None);
        };
        let picture = picture(image)?;
        if let Some([width, height]) = self.size.filter(|&size| index == 0 && size != picture.size)
        {
            let [given_width, given_height] = picture.size;
            let _ = writeln!(
                io::stderr(),
                "warning: the desktop made the window {given_width}x{given_height}, not {width}x{height}; `xvfb-run` with a screen that is large enough avoids that"
            );
        }
        shoot.arrived.insert(index, picture);
        while let Some(picture) = shoot.arrived.remove(&shoot.taken) {
            let delay = shoot.frames[shoot.taken].1;
            shoot.taken += 1;
            match &mut shoot.job {
                Job::Screenshot(path) => return picture.save(path).map(Some),
                Job::Gif(path, unfinished) => {
                    let mut film = match unfinished.take() {
                        Some(film) => film,
                        None => {
                            Film::new(picture.size, self.session.watched.warriors.len())?.into()
                        }
                    };
                    film.add(&picture, delay)?;
                    if shoot.taken == shoot.frames.len() {
                        return film.save(path).map(Some);
                    }
                    *unfinished = Some(film);
                }
            }
        }
        Ok(None)
    }
}
