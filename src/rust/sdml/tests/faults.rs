//! Fails each system call of a write, an append and a join in turn, under strace.
//!
//! The file must then hold the old table or the new, and the result must say truly which. This
//! program runs itself as the writer, so that the calls are the same each time.

#![allow(clippy::unwrap_used, clippy::panic, dead_code)] // It uses only some of the helpers.

#[path = "tables/support.rs"]
mod support;

use std::collections::HashMap;
use std::path::Path;
use std::process::{Command, ExitCode};

use support::*;

/// The writer looks this up before and after its work, to mark that in the trace.
const MARK: &str = "/sdml-mark";
const REFUSED: u8 = 3;
/// These cannot fail, or are about memory. A debug build calls `fcntl` only to check itself.
const LEFT_OUT: [&str; 9] =
    ["brk", "fcntl", "getpid", "getrandom", "madvise", "mmap", "mremap", "munmap", "uname"];

fn main() -> ExitCode {
    if let [_, flag, action, file] = &std::env::args().collect::<Vec<_>>()[..] {
        if flag == "--writer" {
            return act(action, Path::new(file));
        }
    }
    if !cfg!(target_os = "linux") {
        println!("skipped: strace is for Linux");
        return ExitCode::SUCCESS;
    }
    let ordinary = |file: &Path| write(file, &numbers([1, 2]));
    let with_other_name = |file: &Path| {
        ordinary(file);
        std::fs::hard_link(file, file.with_extension("other")).unwrap();
    };
    let parts = |file: &Path| (1..3).for_each(|value| drop(add(file, &numbers([value])).unwrap()));
    let tried = try_each_fault("write", &ordinary, Some(&[1, 2]), &[3])
        + try_each_fault("append", &|_| (), None, &[3])
        + try_each_fault("append", &ordinary, Some(&[1, 2]), &[1, 2, 3])
        + try_each_fault("append", &with_other_name, Some(&[1, 2]), &[1, 2, 3])
        + try_each_fault("append", &parts, Some(&[1, 2]), &[1, 2, 3])
        + try_each_fault("join", &parts, Some(&[1, 2]), &[1, 2]);
    println!("faults: {tried} passed, 0 failed");
    ExitCode::SUCCESS
}

fn act(action: &str, file: &Path) -> ExitCode {
    let _ = std::fs::metadata(MARK);
    let result = match action {
        "write" => output_of(file, SYNCED, &numbers([3])).and_then(|output| output.commit()),
        "append" => add_titled(file, SYNCED, &numbers([3])),
        _ => join_in_place(file, true),
    };
    let _ = std::fs::metadata(MARK);
    ExitCode::from(if result.is_ok() { 0 } else { REFUSED })
}

/// Gives the number of faults.
fn try_each_fault(
    action: &str,
    prepare: &dyn Fn(&Path),
    old: Option<&[i32]>,
    new: &[i32],
) -> usize {
    let run = |fault: Option<String>| {
        let folder = Folder::new();
        let file = folder.file("t.sdml");
        prepare(&file);
        let mut command = Command::new("strace");
        // The loader would try each folder in it, which takes long under strace.
        command.env_remove("LD_LIBRARY_PATH").args(fault.iter().flat_map(|fault| ["-e", fault]));
        let output = command
            .arg(std::env::current_exe().unwrap())
            .args(["--writer", action])
            .arg(&file)
            .output()
            .unwrap();
        let trace = String::from_utf8_lossy(&output.stderr).into_owned();
        let expected = match output.status.code() {
            Some(0) => Some(new),
            Some(code) if code == REFUSED.into() => old,
            _ => panic!("{action} with {fault:?} crashed:\n{trace}"),
        };
        let found = file.exists().then(|| numbers_in(&read(&file).unwrap()));
        assert_eq!(found.as_deref(), expected, "{action} with {fault:?}:\n{trace}");
        add(&file, &numbers([4])).unwrap();
        assert_eq!(
            numbers_in(&read(&file).unwrap()),
            [expected.unwrap_or_default(), &[4]].concat()
        );
        // The append has cleared away whatever could not be removed.
        assert!(
            folder.names().iter().all(|name| !name.ends_with(".tmp")),
            "{action} with {fault:?}"
        );
        trace
    };
    let (trace, mut counts, mut marks, mut tried) = (run(None), HashMap::new(), 0, 0);
    for line in trace.lines() {
        let call = line.split('(').next().unwrap();
        let count = counts.entry(call).and_modify(|count| *count += 1).or_insert(1);
        if line.contains(MARK) {
            marks += 1;
        } else if marks == 1 && !LEFT_OUT.contains(&call) {
            run(Some(format!("inject={call}:error=EIO:when={count}")));
            tried += 1;
        }
    }
    assert!(tried > 15, "the trace is too short:\n{trace}");
    tried
}
