//! R's POSIXlt, which has a time as the fields of a clock and a calendar.

use sdml::mapping::Zones;
use sdml::model::{DAY, Data, NA_REAL, Type, Zone};
use sdml::object::Object;
use sdml::text::time::days_from_date;
use sdml::{Error, Result};

/// The same times as a POSIXct.
pub fn to_times(fields: &Object, zones: &mut Zones<'_>) -> Result<Object> {
    let rows = fields.items().iter().map(Object::rows).max().unwrap_or(0);
    let field = |name: &str| {
        let at = fields.names().iter().position(|own| own == Some(name.as_bytes()));
        let data = at.and_then(|at| fields.items().get(at)?.data());
        let data =
            data.ok_or_else(|| Error::content(format!("the POSIXlt has no field {name}")))?;
        let data = data.slice(0..data.count())?;
        // R recycles a short field.
        Ok(move |row: usize| data.real_at(row % data.count().max(1)).unwrap_or(NA_REAL))
    };
    let all: Result<Vec<_>> =
        ["year", "mon", "mday", "hour", "min", "sec", "isdst"].into_iter().map(field).collect();
    let (all, zone) = (all?, fields.attribute("tzone").and_then(Object::strings));
    let name = zone.and_then(|names| names.get_str(0)).unwrap_or_default();
    let mut times = Vec::new();
    for row in 0..rows {
        let [year, month, day, hour, minute, second, is_summer] =
            std::array::from_fn(|at| all[at](row));
        let wall = first_of_month(year, month).map(|first| {
            (first + day - 1.0) * DAY as f64 + hour * 3600.0 + minute * 60.0 + second.floor()
        });
        times.push(match wall.filter(|wall| wall.abs() < 1e13) {
            Some(wall) => {
                wall - f64::from(offset(wall as i64, is_summer, name, zones)?)
                    + (second - second.floor())
            }
            None if second.is_infinite() => second,
            None => NA_REAL,
        });
    }
    let mut vector = Object::vector(Type::REAL, Data::Reals(times));
    vector.attributes.clone_from(&fields.attributes);
    vector.attributes.retain(|(name, _)| name != "balanced" && name != "names");
    vector.set_attribute("class", Object::words(["POSIXct", "POSIXt"]));
    Ok(vector)
}

/// Days since 1970. Arithmetic on the fields may have left a month past the twelfth.
fn first_of_month(years_since_1900: f64, month: f64) -> Option<f64> {
    let months =
        Some((years_since_1900 + 1900.0) * 12.0 + month).filter(|months| months.is_finite())?;
    days_from_date((months / 12.0).floor() as i32, months.rem_euclid(12.0) as u32 + 1, 1)
        .map(|days| days as f64)
}

/// Where clocks showed a time twice, `is_summer` says which is meant.
fn offset(wall: i64, is_summer: f64, name: &str, zones: &mut Zones<'_>) -> Result<i32> {
    let around = Zone::instants_around(wall);
    let zone = zones.zone_covering(name, around.into_iter())?;
    let [before, after] = around.map(|instant| zone.offset_at(instant).unwrap_or(0));
    let holds = |offset: i32| zone.offset_at(wall - i64::from(offset)) == Some(offset);
    Ok(if holds(after) && (!holds(before) || is_summer == 0.0) { after } else { before })
}
