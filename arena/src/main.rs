//! The live arena window.

use bevy::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, bevy_egui::EguiPlugin::default()))
        .run()
}
