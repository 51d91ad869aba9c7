//! Character arrays, whose elements are UTF-8 bytes in Octave and UTF-16 units in MATLAB.

use sdml::{Error, Result};

use crate::mx::{Array, Class, Element, Value};

fn is_utf16() -> bool {
    Class::Char.element_size() == 2
}

/// The bytes of each row, page after page.
pub fn rows(array: Value<'_>) -> Result<Vec<Vec<u8>>> {
    let sizes = array.sizes();
    if !is_utf16() {
        return Ok(split(array.values::<u8>(false)?, &sizes));
    }
    let utf8 = |row: Vec<u16>| {
        String::from_utf16(&row)
            .map(String::into_bytes)
            .map_err(|_| Error::content("a string is not valid UTF-16"))
    };
    split(array.values::<u16>(false)?, &sizes).into_iter().map(utf8).collect()
}

fn split<T: Copy>(units: &[T], sizes: &[usize]) -> Vec<Vec<T>> {
    if units.is_empty() {
        return Vec::new();
    }
    let rows_of = |page: &[T]| {
        (0..sizes[0])
            .map(|row| page[row..].iter().step_by(sizes[0]).copied().collect())
            .collect::<Vec<_>>()
    };
    units.chunks(sizes[0] * sizes[1]).flat_map(rows_of).collect()
}

/// The one row of an argument.
pub fn text(array: Value<'_>) -> Result<String> {
    String::from_utf8(rows(array)?.concat())
        .map_err(|_| Error::content("an argument is not valid UTF-8"))
}

/// A row of characters; `''` if there are none.
pub fn row(text: &[u8]) -> Result<Array> {
    matrix(&[text], None)
}

/// An array of the given size with these rows, or else just one row.
pub fn matrix(rows: &[&[u8]], sizes: Option<&[usize]>) -> Result<Array> {
    if is_utf16() {
        let units: Vec<Vec<u16>> =
            rows.iter().map(|row| String::from_utf8_lossy(row).encode_utf16().collect()).collect();
        join(&units.iter().map(Vec::as_slice).collect::<Vec<_>>(), sizes)
    } else {
        join(rows, sizes)
    }
}

fn join<T: Element + From<u8>>(rows: &[&[T]], sizes: Option<&[usize]>) -> Result<Array> {
    let width = rows.iter().map(|row| row.len()).max();
    let mut sizes = sizes.map_or_else(|| vec![usize::from(width > Some(0)), 0], <[usize]>::to_vec);
    // A row's length depends on the host's encoding, so it is the stated width only if empty.
    sizes[1] = width.unwrap_or(sizes[1]);
    let count = sizes.iter().try_fold(1_usize, |count, &size| count.checked_mul(size));
    if count != Some(rows.len() * sizes[1]) {
        return Err(Error::content(format!(
            "the strings do not fit the property \"{}\"",
            crate::conventions::SIZE
        )));
    }
    let mut array = Array::new(Class::Char, false, &sizes)?;
    let units = array.values_mut::<T>(false)?;
    for (index, row) in rows.iter().enumerate() {
        for column in 0..sizes[1] {
            let at = (index / sizes[0] * sizes[1] + column) * sizes[0] + index % sizes[0];
            units[at] = row.get(column).copied().unwrap_or(b' '.into());
        }
    }
    Ok(array)
}
