//! The language server's messages, and the files that the editor has open.

mod features;
mod positions;

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, bail};
use esilwars_api::Document;
use esilwars_battle::Rules;
use esilwars_load::Loader;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::output;
use positions::{Position, Span};

/// The parameters of every method that is served.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Parameters {
    text_document: TextDocument,
    position: Option<Position>,
    range: Option<Span>,
    #[serde(default)]
    content_changes: Vec<Change>,
}

#[derive(Deserialize)]
struct TextDocument {
    uri: String,
    version: Option<i64>,
    text: Option<String>,
}

#[derive(Deserialize)]
struct Change {
    text: String,
}

struct File {
    text: String,
    version: Option<i64>,
    /// Made when first needed, so that fast typing does not assemble each keystroke.
    document: OnceCell<Document>,
}

struct Server {
    rules: Rules,
    loader: Loader,
    files: HashMap<String, File>,
    /// The files whose diagnostics the editor has yet to get.
    changed: BTreeSet<String>,
}

pub fn serve(rules: Rules, loader: Loader) -> Result<()> {
    let (connection, threads) = Connection::stdio();
    connection.initialize(features::capabilities())?;
    let mut server = Server {
        rules,
        loader,
        files: HashMap::new(),
        changed: BTreeSet::new(),
    };
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => break,
            Message::Request(request) => connection.sender.send(server.respond(request).into())?,
            Message::Notification(notification) => {
                if let Err(error) = server.hear(notification) {
                    output::error(&error);
                }
            }
            Message::Response(_) => {}
        }
        while connection.receiver.is_empty()
            && let Some(uri) = server.changed.pop_first()
        {
            connection.sender.send(server.diagnostics(&uri).into())?;
        }
    }
    drop(connection);
    threads.join().context("cannot talk to the editor")
}

impl Server {
    fn document(&self, uri: &str) -> Option<&Document> {
        let file = self.files.get(uri)?;
        Some(file.document.get_or_init(|| {
            let name = percent_encoding::percent_decode_str(uri.rsplit('/').next().unwrap_or(uri));
            Document::new(
                &name.decode_utf8_lossy(),
                &file.text,
                self.loader,
                &self.rules,
            )
        }))
    }

    /// Those of a closed file are empty.
    fn diagnostics(&self, uri: &str) -> Notification {
        let all = self.document(uri).map_or(json!([]), features::diagnostics);
        let mut parameters = json!({"uri": uri, "diagnostics": all});
        if let Some(version) = self.files.get(uri).and_then(|file| file.version) {
            parameters["version"] = version.into();
        }
        Notification::new("textDocument/publishDiagnostics".into(), parameters)
    }

    fn hear(&mut self, notification: Notification) -> Result<()> {
        let Some(method @ ("didOpen" | "didChange" | "didClose")) =
            notification.method.strip_prefix("textDocument/")
        else {
            return Ok(());
        };
        let mut parameters: Parameters = serde_json::from_value(notification.params)?;
        let TextDocument { uri, version, text } = parameters.text_document;
        match parameters
            .content_changes
            .pop()
            .map(|change| change.text)
            .or(text)
        {
            _ if method == "didClose" => self.files.remove(&uri),
            Some(text) => self.files.insert(
                uri.clone(),
                File {
                    text,
                    version,
                    document: OnceCell::new(),
                },
            ),
            None => bail!("{method} has no text"),
        };
        self.changed.insert(uri);
        Ok(())
    }

    fn respond(&self, Request { id, method, params }: Request) -> Response {
        let feature: fn(&Document, &Parameters) -> Option<Value> = match &*method {
            "textDocument/hover" => |document, at| Some(features::hover(document, at.position?)),
            "textDocument/inlayHint" => {
                |document, at| Some(features::inlay_hints(document, at.range.as_ref()?))
            }
            "textDocument/definition" => |document, at| {
                Some(features::definition(
                    document,
                    &at.text_document.uri,
                    at.position?,
                ))
            },
            "textDocument/completion" => {
                |document, at| Some(features::completions(document, at.position?))
            }
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("{method} is not served"),
                );
            }
        };
        let answer = serde_json::from_value(params)
            .map_err(anyhow::Error::from)
            .and_then(|parameters: Parameters| {
                match self.document(&parameters.text_document.uri) {
                    Some(document) => feature(document, &parameters)
                        .context("the request names no place in the file"),
                    None => Ok(Value::Null),
                }
            });
        match answer {
            Ok(result) => Response::new_ok(id, result),
            Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        }
    }
}
