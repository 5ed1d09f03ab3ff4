//! Headless Chromium, driven through its DevTools protocol on a pipe.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::common::Folder;

pub const DESKTOP: [u32; 2] = [1400, 900];
pub const PHONE: [u32; 2] = [360, 740];

pub struct Browser {
    process: Child,
    answers: BufReader<ChildStdout>,
    session: Option<Value>,
    last_id: u64,
}

impl Browser {
    /// Writes the page of `command` and opens it.
    pub fn open(folder: &Folder, command: &str, screen @ [width, height]: [u32; 2]) -> Self {
        folder.gorg(&format!("{command} -o page.html")).ends(0, &[]);
        let mut chromium = Command::new("sh");
        // It reads from descriptor 3 and writes to 4.
        chromium.args(["-c", "exec \"${CHROMIUM:-chromium}\" \"$@\" 3<&0 4>&1 >/dev/null 2>&1", "sh"]);
        chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
        chromium.args(["--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe"]);
        // Chromium's sandbox does not start for root.
        chromium.args((folder.root().metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
        chromium.arg(format!("--user-data-dir={}", folder.path("profile").display()));
        let mut process = chromium.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut browser =
            Self { answers: BufReader::new(process.stdout.take().unwrap()), process, session: None, last_id: 0 };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].clone();
        browser.session = Some(
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"].clone(),
        );
        browser.call("Page.enable", json!({}));
        let metrics = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": screen == PHONE});
        browser.call("Emulation.setDeviceMetricsOverride", metrics);
        browser.call("Emulation.setTouchEmulationEnabled", json!({"enabled": screen == PHONE}));
        browser.call("Page.addScriptToEvaluateOnNewDocument", json!({"source": include_str!("driver.js")}));
        browser.call("Page.navigate", json!({"url": format!("file://{}", folder.path("page.html").display())}));
        browser.get("loaded");
        browser
    }

    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.last_id += 1;
        let mut request = json!({"id": self.last_id, "method": method, "params": parameters});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.process.stdin.as_ref().unwrap().write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            let answer: Value = serde_json::from_slice(bytes.strip_suffix(&[0]).expect("Chromium has ended")).unwrap();
            if answer["id"] == self.last_id {
                assert!(answer["error"].is_null(), "{method}: {answer}");
                return answer["result"].clone();
            }
        }
    }

    /// The value of the last statement of `script`, which may use `driver.js`. The page must have had no error so far.
    #[track_caller]
    pub fn get(&mut self, script: &str) -> Value {
        let [value, faults] = [script, "faults()"].map(|script| {
            let answer = self.call(
                "Runtime.evaluate",
                json!({"expression": format!("{{ {script} }}"), "returnByValue": true, "awaitPromise": true}),
            );
            assert!(answer["exceptionDetails"].is_null(), "{answer}");
            answer["result"]["value"].clone()
        });
        assert_eq!(faults, json!([]));
        value
    }

    #[track_caller]
    pub fn numbers(&mut self, script: &str) -> Vec<f64> {
        serde_json::from_value(self.get(script)).unwrap()
    }

    pub fn press(&mut self, key: &str, code: u32) {
        let text = if key == "Enter" { "\r" } else { "" };
        for kind in ["keyDown", "keyUp"] {
            self.call(
                "Input.dispatchKeyEvent",
                json!({"type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text}),
            );
        }
    }

    /// Moves the `fingers` together by so many pixels.
    pub fn swipe(&mut self, fingers: &[[f64; 2]], [right, down]: [f64; 2]) {
        for step in 0..=10 {
            let share = f64::from(step) / 10.0;
            let points: Value =
                fingers.iter().map(|[x, y]| json!({"x": x + share * right, "y": y + share * down})).collect();
            self.call(
                "Input.dispatchTouchEvent",
                json!({"type": if step == 0 { "touchStart" } else { "touchMove" }, "touchPoints": points}),
            );
            self.get("nextFrame()");
        }
        self.call("Input.dispatchTouchEvent", json!({"type": "touchEnd", "touchPoints": []}));
    }
}

impl Drop for Browser {
    /// Chromium ends once its pipe is closed.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        let _ = self.process.wait();
    }
}
