//! What the server prints when it starts.

use std::net::SocketAddr;

use crate::app::App;
use crate::token::Token;
use crate::{address, deadline, limits};

/// Scripts read the address and the secret from the ends of the first two lines.
pub fn text(app: &App, listening: SocketAddr, secret: &Token, connections: usize) -> String {
    let (stage, is_local) = (app.stage(), address::is_loopback(listening));
    let mut lines = vec![
        format!("Listening on http://{listening}"),
        format!("Organiser's secret: {}", secret.reveal()),
        "Enter that on the page /organiser.".into(),
    ];
    lines.push(match &app.address {
        Some(address) => format!("Players open {address}"),
        None if is_local => {
            "Only this machine can reach it; --listen 0.0.0.0:8080 lets others in.".into()
        }
        None => "Players open it at this machine's name or address, with that port.".into(),
    });
    match &app.join_code {
        Some(code) => lines.push(format!("Join code: {code}")),
        None if is_local => {}
        None => lines.push("Anyone can join; `join_code` in server.toml would stop that.".into()),
    }
    if app.is_new {
        lines.push(format!(
            "This is a new contest, kept in {}.",
            app.folder.display()
        ));
    }
    lines.push(format!("CPU: {}", app.settings.rules.cpu));
    if let Some(time) = stage.deadline {
        lines.push(format!("Deadline: {}", deadline::describe(time)));
    }
    if app
        .settings
        .deadline
        .is_some_and(|time| Some(time.as_second()) != stage.deadline.map(|time| time.as_second()))
    {
        lines.push(
            "The deadline in server.toml no longer applies; the page /organiser sets it.".into(),
        );
    }
    if stage.closed {
        lines.push("The contest is closed. It can be reopened on the page /organiser.".into());
    }
    if connections < limits::CONNECTIONS {
        lines.push(format!(
            "The limit on open files allows {connections} connections, not {}; `ulimit -n` raises it.",
            limits::CONNECTIONS
        ));
    }
    lines.join("\n")
}
