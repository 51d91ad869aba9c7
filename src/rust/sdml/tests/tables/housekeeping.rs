//! Renaming, copying, swapping and joining.

use std::fs;

use sdml::input::Source;

use crate::support::*;

fn numbers_at(file: &std::path::Path) -> Vec<i32> {
    numbers_in(&read(file).unwrap())
}

#[test]
fn a_table_that_is_renamed_with_its_folder_keeps_its_rows() {
    for is_from_2_1_0 in [false, true] {
        let folder = Folder::new();
        let (log, old) =
            (folder.grown("log.sdml", &[numbers([1]), numbers([2])]), folder.file("old one.sdml"));
        if is_from_2_1_0 {
            drop_checksums(&log);
        }
        rename(&log, &old);
        assert_eq!(numbers_at(&old), [1, 2]);
        folder.grown("log.sdml", &[numbers([8]), numbers([9])]);
        assert_eq!((numbers_at(&old), errors_in(&old)), (vec![1, 2], vec![]));
        assert_eq!(chunks(&source(&old), 1, || ()).unwrap(), [1, 2]);
        add(&old, &numbers([3])).unwrap();
        assert_eq!((numbers_at(&old), numbers_at(&log)), (vec![1, 2, 3], vec![8, 9]));
        let list = fs::read_to_string(&old).unwrap();
        assert_eq!(
            (list.matches("old%20one.sdml.parts/").count(), list.matches("sdml:checksum").count()),
            (3, 3)
        );
    }
}

#[test]
fn a_renamed_table_from_2_1_0_never_borrows_a_part_that_it_has_lost() {
    let folder = Folder::new();
    let (log, old) =
        (folder.grown("log.sdml", &[numbers([1]), numbers([2])]), folder.file("old.sdml"));
    drop_checksums(&log);
    rename(&log, &old);
    (8..10).for_each(|value| add_titled(&log, "new", &numbers([value])).map(drop).unwrap());
    fs::remove_file(&parts_of(&old)[0]).unwrap();
    assert_refused(read(&old), &["old.sdml.parts/000001.sdml", "missing"]);
    fs::remove_dir_all(folder_of_parts(&old)).unwrap();
    assert!(
        read_from(&source(&old), None).unwrap().1[0].message.contains("may be another table's")
    );
}

#[test]
fn a_file_that_is_copied_alone_uses_the_folder_that_it_names() {
    let folder = Folder::new();
    let (log, copy) =
        (folder.grown("log.sdml", &[numbers([1]), numbers([2])]), folder.file("copy.sdml"));
    add_titled(&copy, "an earlier table", &numbers([7])).unwrap();
    drop_checksums(&log);
    fs::copy(&log, &copy).unwrap();
    assert_eq!(numbers_at(&copy), [1, 2]);
    add(&copy, &numbers([3])).unwrap();
    assert_eq!(numbers_at(&copy), [1, 2, 3]);
    assert!(join_in_place(&copy, true).unwrap()[0].message.contains("2 parts were kept"));
    assert_eq!((numbers_at(&copy), numbers_at(&log)), (vec![1, 2, 3], vec![1, 2]));
}

#[test]
fn another_part_in_its_place_is_named_on_every_route() {
    // The large parts have an index, and differ only in the middle.
    for (name, rows) in
        [("t.sdml", 3), ("t.sdml.gz", 3), ("t.sdml", 600_000), ("t.sdml.zst", 600_000)]
    {
        let block =
            |middle| numbers((0..rows).map(|row| if row == rows / 2 { middle } else { 1_000_000 }));
        let folder = Folder::new();
        let file = folder.grown(name, &[block(1_000_001), block(1_000_002)]);
        fs::copy(&parts_of(&file)[0], &parts_of(&file)[1]).unwrap();
        let (words, rows) = (["000002.sdml", "not the part that the link means"], rows as usize);
        assert_refused(read(&file), &words);
        assert_refused(read_from(&source(&file), Some(rows..rows + 1)), &words);
        assert_refused(chunks(&source(&file), rows, || ()), &words);
        assert_refused(join_in_place(&file, true), &words);
        assert!(words.iter().all(|word| errors_in(&file)[0].contains(word)));
        assert_eq!(numbers_in(&read_from(&source(&file), Some(0..1)).unwrap().0), [1_000_000]);
    }
}

#[test]
fn a_part_may_lose_its_index_or_get_other_line_ends() {
    let folder = Folder::new();
    let file = folder.grown("t.sdml", &[numbers(1_000_000..1_600_000), numbers([1, 2])]);
    let texts: Vec<_> =
        parts_of(&file).iter().map(|part| fs::read_to_string(part).unwrap()).collect();
    fs::write(&parts_of(&file)[0], texts[0].split_once("<?sdml-index").unwrap().0).unwrap();
    fs::write(&parts_of(&file)[1], texts[1].replace('\n', "\r\n")).unwrap();
    assert_eq!(numbers_at(&file), (1_000_000..1_600_000).chain([1, 2]).collect::<Vec<_>>());
}

#[test]
fn the_same_rows_give_the_same_bytes() {
    let bytes = || {
        let folder = Folder::new();
        let file = folder.grown("t.sdml", &[numbers([1]), numbers([2])]);
        parts_of(&file)
            .iter()
            .chain([&file])
            .map(|path| fs::read(path).unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(bytes(), bytes());
}

#[test]
fn chunks_come_from_one_state_of_the_table() {
    for is_from_2_1_0 in [false, true] {
        let folder = Folder::new();
        let file = folder.grown("t.sdml", &[numbers([1]), numbers([2])]);
        assert_eq!(chunks(&source(&file), 1, || drop(add(&file, &numbers([3])))).unwrap(), [1, 2]);
        if is_from_2_1_0 {
            drop_checksums(&file);
        }
        let rotate = || {
            rename(&file, &folder.file("old.sdml"));
            folder.grown("t.sdml", &[numbers([7]), numbers([8]), numbers([9])]);
        };
        assert_refused(
            chunks(&source(&file), 1, rotate),
            &[if is_from_2_1_0 { "changed" } else { "000002.sdml" }],
        );
    }
}

#[test]
fn nothing_is_appended_to_a_table_whose_parts_are_gone() {
    let folder = Folder::new();
    let file = folder.grown("t.sdml", &[numbers([1]), numbers([2])]);
    let list = fs::read(&file).unwrap();
    fs::remove_file(&parts_of(&file)[1]).unwrap();
    assert_refused(add(&file, &numbers([3])), &["000002.sdml", "missing"]);
    fs::remove_dir_all(folder_of_parts(&file)).unwrap();
    assert_refused(add(&file, &numbers([3])), &["000001.sdml", "missing"]);
    assert_eq!((fs::read(&file).unwrap(), folder.names()), (list, vec!["t.sdml".to_owned()]));
}

#[test]
fn joining_in_place_loses_no_row_that_is_appended_meanwhile() {
    let folder = Folder::new();
    let file = folder.grown("t.sdml", &[numbers([0])]);
    std::thread::scope(|scope| {
        let appender = scope
            .spawn(|| (1..150).for_each(|value| add(&file, &numbers([value])).map(drop).unwrap()));
        while !appender.is_finished() {
            assert_eq!(join_in_place(&file, true).unwrap(), []);
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
    });
    join_in_place(&file, true).unwrap();
    assert_eq!(
        (numbers_at(&file), folder.names()),
        ((0..150).collect(), vec!["t.sdml".to_owned()])
    );
}

#[test]
fn a_file_with_another_name_is_copied_when_it_becomes_a_part() {
    let folder = Folder::new();
    let (file, other) = (folder.file("t.sdml"), folder.file("other.sdml"));
    write(&file, &numbers([1]));
    fs::hard_link(&file, &other).unwrap();
    add(&file, &numbers([2])).unwrap();
    fs::write(&other, "edited in place").unwrap();
    assert_eq!(numbers_at(&file), [1, 2]);
}

#[test]
fn the_limit_is_for_all_the_parts_together() {
    let folder = Folder::new();
    let file = folder.grown("t.sdml.gz", &vec![numbers([0; 10_000]); 4]);
    let limited = |limit| Source { limit: Some(limit), ..source(&file) };
    assert_refused(read_from(&limited(50_000), None), &["expand to over 50000 bytes"]);
    assert_refused(chunks(&limited(50_000), 7_000, || ()), &["expand to over 50000 bytes"]);
    assert_eq!(chunks(&limited(100_000), 7_000, || ()).unwrap().len(), 40_000);
}
