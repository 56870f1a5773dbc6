//! Just enough of the Language Server Protocol to ask rust-analyzer about one file.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::scratch::{Project, target_dir};

pub struct LanguageServer {
    child: Child,
    replies: BufReader<ChildStdout>,
    /// The open file's address and text.
    uri: String,
    text: String,
}

impl LanguageServer {
    /// Starts `$RUST_ANALYZER`, or else the one on the path, and waits until it has loaded `project`.
    pub fn open(project: &Project, file: &str) -> Self {
        let program =
            std::env::var_os("RUST_ANALYZER").map_or("rust-analyzer".into(), PathBuf::from);
        let mut command = Command::new(&program);
        // A copy that is not part of the toolchain brings the standard library's source with it.
        let library = program.with_file_name("../lib/rustlib/src/rust/library");
        if let Ok(library) = library.canonicalize() {
            command.env("RUST_SRC_PATH", library);
        }
        let mut child = command
            .current_dir(project.path(""))
            .env("CARGO_TARGET_DIR", target_dir())
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_INCREMENTAL", "0")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("this test needs rust-analyzer; put it on the path, or in RUST_ANALYZER");
        let mut server = Self {
            replies: BufReader::new(child.stdout.take().unwrap()),
            child,
            uri: uri(&project.path(file)),
            text: project.read(file),
        };
        let settings = json!({
            "rootUri": uri(&project.path("")),
            "capabilities": {
                "workspace": { "workspaceEdit": { "documentChanges": true } },
                "experimental": { "serverStatusNotification": true },
            },
            "initializationOptions": { "checkOnSave": false, "cachePriming": { "enable": false } },
        });
        server.request("initialize", &settings);
        server.send(json!({ "method": "initialized", "params": {} }));
        while server.receive()["params"]["quiescent"] != true {}
        let document =
            json!({ "uri": server.uri, "languageId": "rust", "version": 1, "text": server.text });
        server.send(
            json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
        );
        server
    }

    /// Asks about the whole file.
    pub fn ask(&mut self, method: &str) -> Value {
        self.request(method, &json!({ "textDocument": { "uri": self.uri } }))
    }

    /// Asks about the place of the `|` in `context`, which is otherwise a part of the file.
    pub fn ask_at(&mut self, method: &str, context: &str) -> Value {
        let (before, after) = context.split_once('|').unwrap();
        let offset = self.text.find(&format!("{before}{after}")).unwrap() + before.len();
        let lines: Vec<&str> = self.text[..offset].split('\n').collect();
        let position =
            json!({ "line": lines.len() - 1, "character": lines[lines.len() - 1].len() });
        let parameters = json!({ "textDocument": { "uri": self.uri }, "position": position, "newName": "RENAMED" });
        self.request(method, &parameters)
    }

    /// The file's text, were the name at `context` renamed to `RENAMED`.
    pub fn renamed(&mut self, context: &str) -> String {
        let reply = self.ask_at("textDocument/rename", context);
        let [change] = &reply["documentChanges"].as_array().unwrap()[..] else {
            panic!("{reply}");
        };
        let offset = |position: &Value| {
            let number = |key: &str| position[key].as_u64().unwrap() as usize;
            let lines = self.text.split_inclusive('\n').take(number("line"));
            lines.map(str::len).sum::<usize>() + number("character")
        };
        let mut text = self.text.clone();
        for edit in change["edits"].as_array().unwrap().iter().rev() {
            let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
            text.replace_range(range, edit["newText"].as_str().unwrap());
        }
        text
    }

    fn request(&mut self, method: &str, parameters: &Value) -> Value {
        // These say that the server was still taking in a change.
        const ASK_AGAIN: [i64; 2] = [-32801, -32802];
        self.send(json!({ "id": method, "method": method, "params": parameters }));
        loop {
            let mut reply = self.receive();
            if reply["id"] != method {
                continue;
            }
            return match reply["error"]["code"].as_i64() {
                Some(code) if ASK_AGAIN.contains(&code) => self.request(method, parameters),
                Some(_) => panic!("{reply}"),
                None => reply["result"].take(),
            };
        }
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let (text, input) = (message.to_string(), self.child.stdin.as_mut().unwrap());
        write!(input, "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(
                self.replies.read_line(&mut header).unwrap(),
                0,
                "the server has stopped"
            );
        }
        let length = header
            .lines()
            .find_map(|line| line.strip_prefix("Content-Length: "));
        let mut message = vec![0; length.unwrap().parse().unwrap()];
        self.replies.read_exact(&mut message).unwrap();
        serde_json::from_slice(&message).unwrap()
    }
}

impl Drop for LanguageServer {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn uri(path: &Path) -> String {
    let path = path.to_str().unwrap().replace('\\', "/");
    let mut uri = "file:///".to_owned();
    for byte in path.trim_start_matches('/').bytes() {
        if byte.is_ascii_alphanumeric() || b"/:._-".contains(&byte) {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
