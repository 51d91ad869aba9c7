//! Times the number code that is written here against the crates that it stands in for.
//!
//! Run it with `cargo bench -p sdml`. Each figure is our time over the crate's, so below 1 is a gain.

use std::hint::black_box;
use std::time::Instant;

use sdml::text::number::{
    WORD_LOOKBEHIND, decimal_word, integer_prefix, real_prefix, write_i32, write_integer,
    write_real,
};

const COUNT: usize = 1_000_000;

fn report(name: &str, mut ours: impl FnMut(), mut theirs: impl FnMut()) {
    let time = |work: &mut dyn FnMut()| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    let mut ratios: Vec<f64> = (0..9).map(|_| time(&mut ours) / time(&mut theirs)).collect();
    ratios.sort_by(f64::total_cmp);
    println!("{name:<44} {:.2}", ratios[ratios.len() / 2]);
}

/// The words with a space after each and room around them all, and where each starts and ends.
fn laid_out(words: impl Iterator<Item = String>) -> (Vec<u8>, Vec<(usize, usize)>) {
    let (mut text, mut places) = (vec![b' '; 64], Vec::new());
    for word in words {
        places.push((text.len(), text.len() + word.len()));
        text.extend(word.bytes().chain([b' ']));
    }
    text.extend([b' '; 64]);
    (text, places)
}

fn each<T>(places: &[(usize, usize)], parse: impl Fn(usize, usize) -> T) {
    places.iter().for_each(|&(start, end)| drop(black_box(parse(start, end))));
}

fn main() {
    let mut random = fastrand::Rng::with_seed(1);
    let long = laid_out((0..COUNT).map(|_| (random.f64() * 6.0 - 3.0).to_string()));
    let short =
        laid_out((0..COUNT).map(|_| (f64::from(random.i32(-99_999..99_999)) / 1000.0).to_string()));
    for (name, (text, places)) in [("doubles", &long), ("three decimals", &short)] {
        let by_crate =
            |start: usize, end: usize| fast_float2::parse::<f64, _>(&text[start..end]).ok();
        let word = |start: usize, end: usize| {
            decimal_word(text[start - WORD_LOOKBEHIND..].first_chunk()?, end - start)
                .or_else(|| by_crate(start, end))
        };
        report(
            &format!("read {name} as words / fast-float2"),
            || each(places, word),
            || each(places, by_crate),
        );
        let prefix = |start: usize, _| fast_float2::parse_partial::<f64, _>(&text[start..]).ok();
        report(
            &format!("read {name} as prefixes / fast-float2"),
            || each(places, |start, _| real_prefix(&text[start..])),
            || each(places, prefix),
        );
    }
    let integers: Vec<i32> =
        (0..COUNT).map(|_| random.i32(0..10_i32.pow(random.clone().u32(1..8)))).collect();
    let (text, places) = laid_out(integers.iter().map(i32::to_string));
    let text = String::from_utf8_lossy(&text);
    report(
        "read integers / std",
        || each(&places, |start, _| integer_prefix(&text.as_bytes()[start..])),
        || each(&places, |start, end| text[start..end].parse::<i64>()),
    );
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    let decimals: Vec<f64> = integers.iter().map(|&value| f64::from(value) / 1000.0).collect();
    report(
        "write three decimals / zmij",
        || {
            ours.clear();
            decimals.iter().for_each(|&value| write_real(black_box(&mut ours), value));
        },
        || {
            theirs.clear();
            decimals.iter().for_each(|&value| {
                black_box(&mut theirs)
                    .extend_from_slice(zmij::Buffer::new().format_finite(value).as_bytes())
            });
        },
    );
    report(
        "write integers / itoa",
        || {
            ours.clear();
            integers.iter().for_each(|&value| write_i32(black_box(&mut ours), value));
        },
        || {
            theirs.clear();
            integers.iter().for_each(|&value| write_integer(black_box(&mut theirs), value));
        },
    );
}
