//! Flipped bits in a file that has an index.

use std::fs;

use fastrand::Rng;

use crate::support::*;

#[test]
fn no_flipped_bit_comes_back_as_data_without_a_word() {
    let (folder, mut random, expected) =
        (Folder::new(), Rng::with_seed(1), (1_000_000..1_540_000).collect::<Vec<_>>());
    let file = folder.file("t.sdml");
    write(&file, &numbers(expected.clone()));
    let (bytes, mut warned) = (fs::read(&file).unwrap(), 0);
    for _ in 0..12 {
        let mut damaged = bytes.clone();
        damaged[random.usize(..bytes.len())] ^= 1 << random.u8(..3);
        fs::write(&file, damaged).unwrap();
        if let Ok((table, warnings)) = read_from(&source(&file), None) {
            assert!(
                numbers_in(&table) == expected || warnings[0].message.contains("damaged or edited")
            );
            warned += warnings.len();
        }
    }
    assert!(warned > 0);
}

#[test]
fn an_edit_is_reported_until_the_last_line_is_deleted() {
    let folder = Folder::new();
    let file = folder.file("t.sdml");
    write(&file, &numbers(1_000_000..1_540_000));
    let edited = fs::read_to_string(&file).unwrap().replace("1300000", "7300000");
    fs::write(&file, &edited).unwrap();
    let (rows, warnings) = read_from(&source(&file), Some(300_000..300_001)).unwrap();
    assert_eq!((numbers_in(&rows), warnings.len()), (vec![7_300_000], 1));
    assert!(errors_in(&file)[0].contains("delete the file's last line"));
    assert_refused(add(&file, &numbers([1])), &["damaged or edited"]);
    assert_eq!(folder.names(), ["t.sdml"]);

    fs::write(&file, edited.split_once("<?sdml-index").unwrap().0).unwrap();
    add(&file, &numbers([1])).unwrap();
    assert_eq!(numbers_in(&read(&file).unwrap())[300_000], 7_300_000);
}

#[test]
fn damage_to_a_part_names_it() {
    let folder = Folder::new();
    let file = folder.grown("t.sdml", &[numbers([1]), numbers(1_000_000..1_540_000)]);
    let part = &parts_of(&file)[1];
    fs::write(part, fs::read_to_string(part).unwrap().replace("1300000", "7300000")).unwrap();
    assert_refused(read(&file), &["000002.sdml", "damaged"]);
    drop_checksums(&file);
    let warning = read_from(&source(&file), None).unwrap().1[0].describe("");
    assert!(warning.contains("000002.sdml") && warning.contains("damaged or edited"), "{warning}");
}
