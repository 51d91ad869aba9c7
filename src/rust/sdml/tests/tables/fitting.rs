//! Which rows a table takes, and what it then holds.

use std::fs;

use sdml::model::{NA_INTEGER, NA_LONG, NA_REAL};

use crate::support::*;

const LARGE: i64 = (1 << 53) + 1;

fn one_column(column: &Value) -> Value {
    table([("v", column.clone())])
}

/// No part that is there is written again.
#[track_caller]
fn assert_joins(blocks: &[Value], expected: Value) {
    let folder = Folder::new();
    let file = folder.grown("t.sdml", &[one_column(&blocks[0])]);
    let before: Vec<_> =
        parts_of(&file).into_iter().map(|part| (fs::read(&part).unwrap(), part)).collect();
    folder.grown("t.sdml", &blocks[1..].iter().map(one_column).collect::<Vec<_>>());
    assert!(before.iter().all(|(bytes, part)| fs::read(part).unwrap() == *bytes));
    assert_eq!(shown(&read(&file).unwrap()), shown(&one_column(&expected)));
    assert_eq!(errors_in(&file), [""; 0]);
    join_in_place(&file, true).unwrap();
    assert_eq!(shown(&read(&file).unwrap()), shown(&one_column(&expected)));
}

#[track_caller]
fn assert_misfit(old: Value, new: Value, why: &str) {
    let folder = Folder::new();
    let file = folder.grown("t.sdml", &[one_column(&old)]);
    assert_refused(add(&file, &one_column(&new)), &["in $v", why]);
    assert_eq!(
        (shown(&read(&file).unwrap()), parts_of(&file).len()),
        (shown(&one_column(&old)), 1)
    );
}

fn factor(codes: &[i32], levels: &[&str], class: &[&str]) -> Value {
    with(integers(codes.iter().copied()), [("levels", words(levels)), ("class", words(class))])
}

fn duration(values: &[f64], unit: &str) -> Value {
    with(reals(values), [("class", words(&["difftime"])), ("units", words(&[unit]))])
}

#[test]
fn numbers_widen_as_far_as_no_value_changes() {
    assert_joins(
        &[integers([1, NA_INTEGER]), reals(&[2.5]), integers([3])],
        reals(&[1.0, NA_REAL, 2.5, 3.0]),
    );
    assert_joins(&[integers([1, NA_INTEGER]), longs(&[LARGE])], longs(&[1, NA_LONG, LARGE]));
    assert_joins(
        &[longs(&[LARGE]), reals(&[2.0, NA_REAL]), integers([3])],
        longs(&[LARGE, 2, NA_LONG, 3]),
    );
    assert_joins(&[reals(&[2.0]), longs(&[LARGE])], longs(&[2, LARGE]));
    assert_joins(
        &[longs(&[7]), reals(&[0.5]), longs(&[1 << 60])],
        reals(&[7.0, 0.5, 2_f64.powi(60)]),
    );
    assert_misfit(reals(&[0.5]), longs(&[LARGE]), "9007199254740993 would change");
    assert_misfit(longs(&[LARGE]), reals(&[f64::NAN]), "would change");
    assert_misfit(logicals(&[1]), integers([1]), "logical in the table, but integer");
}

#[test]
fn a_column_that_is_all_missing_has_no_type() {
    let (missing, a) = (logicals(&[NA_INTEGER]), texts(&[Some("a")]));
    assert_joins(
        &[missing.clone(), reals(&[NA_REAL]), a.clone(), missing.clone()],
        texts(&[None, None, Some("a"), None]),
    );
    assert_joins(
        &[missing.clone(), factor(&[1], &["x"], &["factor"])],
        factor(&[NA_INTEGER, 1], &["x"], &["factor"]),
    );
    assert_joins(
        &[missing.clone(), logicals(&[1]), texts(&[None])],
        logicals(&[NA_INTEGER, 1, NA_INTEGER]),
    );
    let labelled = |values| with(reals(values), [("label", words(&["Age"]))]);
    assert_joins(
        &[reals(&[NA_REAL]), labelled(&[1.0]), reals(&[NA_REAL])],
        labelled(&[NA_REAL, 1.0, NA_REAL]),
    );
    assert_misfit(a.clone(), reals(&[f64::NAN]), "character in the table, but double");
    assert_misfit(logicals(&[NA_INTEGER, 1]), a, "logical in the table, but character");
}

#[test]
fn a_block_with_no_rows_changes_no_type() {
    assert_joins(&[logicals(&[]), integers([1]), reals(&[]), texts(&[])], integers([1]));
    let folder = Folder::new();
    let file = folder.grown("t.sdml", &[table([]), numbers([1]), table([])]);
    assert_eq!(numbers_in(&read(&file).unwrap()), [1]);
}

#[test]
fn columns_go_by_name_if_each_has_its_own() {
    let folder = Folder::new();
    let file = folder.grown(
        "t.sdml",
        &[
            table([("a", integers([1])), ("b", words(&["x"]))]),
            table([("b", words(&["y"])), ("a", reals(&[2.5]))]),
        ],
    );
    assert_eq!(
        shown(&read(&file).unwrap()),
        shown(&table([("a", reals(&[1.0, 2.5])), ("b", words(&["x", "y"]))]))
    );
    assert_refused(add(&file, &table([("a", integers([1]))])), &["lack the column \"b\""]);
    let named = |names: [&str; 3]| table(names.map(|name| (name, integers([1]))));
    assert_refused(
        add(&folder.grown("u.sdml", &[named(["a", "a", "b"])]), &named(["a", "b", "a"])),
        &["same order"],
    );
}

#[test]
fn durations_keep_their_unit_if_it_holds_them() {
    assert_joins(
        &[duration(&[2.0], "mins"), duration(&[30.0], "secs")],
        duration(&[2.0, 0.5], "mins"),
    );
    let inexact =
        (1..100).map(f64::from).find(|seconds| seconds / 86400.0 * 86400.0 != *seconds).unwrap();
    assert_joins(
        &[duration(&[1.0], "days"), duration(&[inexact], "secs")],
        duration(&[86400.0, inexact], "secs"),
    );
    let length = |unit| with(reals(&[1.0]), [("units", words(&[unit]))]);
    assert_misfit(length("cm"), length("mins"), "\"units\"");
}

#[test]
fn the_table_keeps_its_zone_and_its_display_format() {
    let time = |values, zone, format| {
        with(
            reals(values),
            [
                ("class", words(&["POSIXct", "POSIXt"])),
                ("tzone", words(&[zone])),
                ("format.spss", words(&[format])),
            ],
        )
    };
    assert_joins(
        &[time(&[0.0], "UTC", "A"), time(&[60.0], "Asia/Tokyo", "B")],
        time(&[0.0, 60.0], "UTC", "A"),
    );
}

#[test]
fn ordered_levels_keep_both_orders_or_are_refused() {
    let ordered = |codes, levels| factor(codes, levels, &["ordered", "factor"]);
    let (ends, all) = (ordered(&[1, 2], &["low", "high"]), ["low", "mid", "high", "top"]);
    assert_joins(
        &[ends.clone(), ordered(&[2], &all[..3]), ordered(&[2], &all[2..])],
        ordered(&[1, 3, 2, 4], &all),
    );
    assert_misfit(ends.clone(), ordered(&[1], &["high", "low"]), "comes before");
    assert_misfit(ends, ordered(&[1], &["low", "mid"]), "is not known");
}

#[test]
fn codes_and_value_labels_are_united_if_they_agree() {
    let coded = |values, levels, codes: &[i32]| {
        with(factor(values, levels, &["factor"]), [("SDMLcodes", integers(codes.iter().copied()))])
    };
    let old = coded(&[1, 2], &["no", "yes"], &[0, 1]);
    assert_joins(
        &[old.clone(), coded(&[1, 2], &["refused", "no"], &[9, 0])],
        coded(&[1, 2, 3, 1], &["no", "yes", "refused"], &[0, 1, 9]),
    );
    assert_misfit(old.clone(), coded(&[1], &["yes", "no"], &[0, 1]), "disagrees");
    assert_misfit(old, coded(&[1], &["maybe"], &[0]), "disagrees");

    let [a, b] =
        [b'a', b'b'].map(|letter| f64::from_bits(NA_REAL.to_bits() | u64::from(letter) << 32));
    let labelled = |values, codes, names| {
        with(reals(values), [("labels", with(reals(codes), [("names", words(names))]))])
    };
    let (first, both) = ([1.0, a], [1.0, a, b]);
    let old = labelled(&[1.0], &first, &["yes", "refused"]);
    assert_joins(
        &[old.clone(), labelled(&[2.0], &both[1..], &["refused", "absent"])],
        labelled(&[1.0, 2.0], &both, &["yes", "refused", "absent"]),
    );
    assert_misfit(old.clone(), labelled(&[1.0], &both[2..], &["refused"]), "disagrees");
    assert_misfit(old, labelled(&[1.0], &both[1..2], &["absent"]), "disagrees");
}
