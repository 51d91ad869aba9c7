//! Random housekeeping, against a model of the rows that each name should have.

use std::fs;

use fastrand::Rng;

use crate::support::*;

#[derive(Clone, Default)]
struct Expected {
    /// `None` if there is no file.
    rows: Option<Vec<i32>>,
    /// Nothing has been done that could take a part from it, so an error is a failure too.
    is_intact: bool,
    /// It was copied without its folder, or has a stale one.
    borrows: bool,
}

#[test]
fn every_read_gives_the_rows_of_the_model_or_an_error() {
    let (mut right, mut refused) = (0, 0);
    for seed in 0..40 {
        let (folder, mut random, mut next) = (Folder::new(), Rng::with_seed(seed), 0);
        let files = ["a.sdml", "b.sdml", "c.sdml"].map(|name| folder.file(name));
        let mut model: [Expected; 3] = Default::default();
        for step in 0..60 {
            let (one, by) = (random.usize(..3), random.usize(1..3));
            let (other, file) = ((one + by) % 3, &files[one]);
            let rows: Vec<i32> = (next..next + random.i32(1..3)).collect();
            next += 2;
            let (action, exists) = (random.u8(..14), model[one].rows.is_some());
            match action {
                0..6 => match add(file, &numbers(rows.clone())) {
                    Ok(_) if exists => model[one].rows.get_or_insert_default().extend(rows),
                    Ok(_) => {
                        model[one] = Expected { rows: Some(rows), is_intact: true, borrows: false }
                    }
                    Err(error) => assert!(
                        exists && !model[one].is_intact,
                        "seed {seed}, step {step}: {error}"
                    ),
                },
                6 if exists => {
                    rename(file, &files[other]);
                    model[other] = std::mem::take(&mut model[one]);
                }
                7 if exists => {
                    let (to, parts) = (&files[other], parts_of(file));
                    let _ = fs::remove_dir_all(folder_of_parts(to));
                    fs::create_dir(folder_of_parts(to)).unwrap();
                    for part in parts {
                        fs::copy(&part, folder_of_parts(to).join(part.file_name().unwrap()))
                            .unwrap();
                    }
                    fs::copy(file, to).unwrap();
                    model[other] = model[one].clone();
                }
                8 if exists => {
                    fs::copy(file, &files[other]).unwrap();
                    model[other] = Expected { borrows: true, ..model[one].clone() };
                }
                9 if exists => {
                    assert!(join_in_place(file, random.bool()).is_ok() || !model[one].is_intact)
                }
                10 => {
                    write(file, &numbers(rows.clone()));
                    model[one] = Expected { rows: Some(rows), is_intact: true, borrows: false };
                }
                11 if exists => {
                    fs::remove_file(file).unwrap();
                    model[one] = Expected::default();
                }
                12 | 13 => {
                    let (own, any) = (
                        parts_of(file),
                        files.iter().flat_map(|file| parts_of(file)).collect::<Vec<_>>(),
                    );
                    let Some((part, stranger)) = random.choice(own).zip(random.choice(any)) else {
                        continue;
                    };
                    let bytes = fs::read(stranger).unwrap();
                    fs::remove_file(&part).unwrap();
                    if action == 13 {
                        fs::write(part, bytes).unwrap();
                    }
                    model[one].is_intact = false;
                }
                _ => continue,
            }
            for (file, expected) in files.iter().zip(&mut model) {
                expected.is_intact &= !expected.borrows;
                let Some(rows) = &expected.rows else { continue };
                let from = random.usize(..rows.len());
                let reads = [
                    (read_from(&source(file), None).map(|(table, _)| numbers_in(&table)), 0),
                    (
                        read_from(&source(file), Some(from..rows.len()))
                            .map(|(table, _)| numbers_in(&table)),
                        from,
                    ),
                    (chunks(&source(file), 3, || ()), 0),
                ];
                for (found, from) in reads {
                    match &found {
                        Ok(found) => assert_eq!(found, &rows[from..], "seed {seed}, step {step}"),
                        Err(error) => {
                            assert!(!expected.is_intact, "seed {seed}, step {step}: {error}")
                        }
                    }
                    *(if found.is_ok() { &mut right } else { &mut refused }) += 1;
                }
            }
        }
    }
    assert!(right > 5000 && refused > 500, "{right} reads were right, and {refused} refused");
}
