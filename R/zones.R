# Time zones. Rust asks for offsets here, so that names mean what they mean elsewhere in R.

is_known_zone <- function(zone) {
  is_posix_rule <- grepl("^([A-Za-z]{3,}|<[A-Za-z0-9+-]+>)[+-]?[0-9][A-Za-z0-9<>+:,./-]*$", zone)
  zone %in% c("", "UTC", "GMT") || is_posix_rule || zone %in% remembered("zones", OlsonNames())
}

check_zone <- function(tz) {
  tz <- check_string(tz)
  if (!is_known_zone(tz)) {
    abort("`tz` is ", quoted(tz), ", which is not in OlsonNames()")
  }
  tz
}

# Seconds east of UTC at each instant. Any offset is exact for writing, so an unknown zone gets 0.
offsets_in_zone <- function(instants, zone) {
  if (!is_known_zone(zone)) {
    return(integer(length(instants)))
  }
  clock <- unclass(as.POSIXlt(.POSIXct(instants), tz = zone))
  # Not every platform fills in `gmtoff`, and an offset is less than a day.
  days_ahead <- (clock$wday - (instants %/% 86400 + 4) + 1) %% 7 - 1
  seconds <- clock$hour * 3600 + clock$min * 60 + clock$sec
  as.integer(days_ahead * 86400 + seconds - instants %% 86400)
}

offsets_in_known_zone <- function(instants, zone) {
  if (!is_known_zone(zone)) {
    stop("a time has no offset, and its zone ", quoted(zone), " is unknown")
  }
  offsets_in_zone(instants, zone)
}

# Seconds since 1970 as a clock in the zone of `times` shows them.
wall_clock <- function(times) {
  zone <- c(attr(times, "tzone"), "")[1]
  seconds <- as.numeric(times)
  is_known <- is.finite(seconds)
  seconds[is_known] <- seconds[is_known] + offsets_in_zone(floor(seconds[is_known]), zone)
  seconds
}

# The instant at which clocks in `zone` showed `wall`: the first, if they showed it twice.
instant_of_wall_clock <- function(wall, zone) {
  is_known <- is.finite(wall)
  whole <- floor(wall[is_known])
  before <- offsets_in_zone(whole - 86400, zone)
  after <- offsets_in_zone(whole + 86400, zone)
  wall[is_known] <- wall[is_known] -
    ifelse(
      offsets_in_zone(whole - before, zone) != before & offsets_in_zone(whole - after, zone) == after,
      after,
      before
    )
  wall
}
