# PMML's data types. For each, `parse` gives plain numbers or strings with NA for what does not
# fit, `key` gives the form in which they are compared, `magnitude` gives the keys as numbers
# if they are such, and `finish` gives the column.

pmml_type <- function(name, tz) {
  type <- function(parse, finish = identity, key = identity, has_levels = FALSE) {
    list(parse = parse, finish = finish, key = key, has_levels = has_levels, magnitude = numbers_only)
  }
  origin <- pmml_origins[sub("^.*\\[(.*)\\]$", "\\1", name)]
  seconds <- function(values) .difftime(values, "secs")
  if (grepl("[", name, fixed = TRUE) && is.na(origin)) {
    name <- paste("unknown", name)
  }
  switch(
    sub("\\[.*", "", name),
    string = type(function(x) trimws(as_text(x), "right", " "), has_levels = TRUE),
    integer = type(function(x) whole_or_na(parse_number(x)), narrowest_integer, has_levels = TRUE),
    float = type(parse_number, key = round_to_single, has_levels = TRUE),
    double = type(parse_number, has_levels = TRUE),
    boolean = type(parse_boolean),
    date = type(parse_date, .Date),
    time = type(parse_clock, seconds),
    dateTime = type(function(x) parse_date_time(x, tz), function(x) .POSIXct(x, tz)),
    dateDaysSince = type(function(x) parse_days(x, origin), function(x) .Date(x + unname(origin))),
    timeSeconds = type(parse_duration, seconds),
    dateTimeSecondsSince = type(
      function(x) parse_seconds(x, origin),
      function(x) .POSIXct(instant_of_wall_clock(x + unname(origin) * 86400, tz), tz)
    ),
    abort(quoted(sub("^unknown ", "", name)), " is not a PMML data type")
  )
}

numbers_only <- function(x) if (is.numeric(x)) x

# Integers that a double would round. They are compared as strings of digits.
long_integer_type <- function(name) {
  parse <- function(x) {
    text <- sub("[.]0*$", "", trimws(as_text(x)))
    number <- whole_or_na(parse_number(text))
    digits <- sub("^[+]?(-?)0*([0-9])", "\\1\\2", text)
    ifelse(is.na(number), NA_character_, ifelse(grepl("^-?[0-9]+$", digits), digits, sprintf("%.0f", number)))
  }
  finish <- function(digits) {
    exact <- if (requireNamespace("bit64", quietly = TRUE)) suppressWarnings(bit64::as.integer64(digits))
    if (identical(as.character(exact), digits)) {
      return(exact)
    }
    warn("the integers in ", quoted(name), " stay strings: they need the package bit64, and must fit in 64 bits")
    digits
  }
  list(parse = parse, finish = finish, key = identity, has_levels = TRUE, magnitude = as.numeric)
}

# The first day of each year, in days since 1970.
pmml_origins <- c("0" = -719528, "1960" = -3653, "1970" = 0, "1980" = 3652)

# as.character() would turn 100000 into "1e+05".
as_text <- function(x) {
  if (inherits(x, "integer64")) {
    require_package("bit64", "an integer64 column")
  }
  if (!is.double(x) || is.object(x)) {
    return(as.character(x))
  }
  ifelse(x == trunc(x) & abs(x) < 1e20 & is.finite(x), sprintf("%.0f", x), as.character(x))
}

parse_number <- function(x) {
  if (is.numeric(x) || is.logical(x)) {
    return(if (inherits(x, "integer64")) as.numeric(as_text(x)) else as.numeric(x))
  }
  text <- trimws(as.character(x))
  is_number <- grepl(
    "^[+-]?(([0-9]+[.]?[0-9]*|[.][0-9]+)(e[+-]?[0-9]+)?|inf|infinity)$",
    text,
    ignore.case = TRUE
  )
  as.numeric(replace(text, !is_number, NA))
}

whole_or_na <- function(x) replace(x, !is.finite(x) | x != trunc(x), NA)

narrowest_integer <- function(x) if (all(abs(x) <= .Machine$integer.max, na.rm = TRUE)) as.integer(x) else x

round_to_single <- function(x) {
  readBin(writeBin(as.numeric(x), raw(), size = 4), "double", length(x), size = 4)
}

parse_boolean <- function(x) {
  c(TRUE, TRUE, FALSE, FALSE)[match(tolower(trimws(as_text(x))), c("true", "1", "false", "0"))]
}

# One column for each group of `pattern`, with NA in the rows that do not match.
match_groups <- function(x, pattern, count) {
  text <- trimws(as.character(x))
  text[!grepl(pattern, text)] <- NA
  matrix(vapply(seq_len(count), function(group) sub(pattern, paste0("\\", group), text), text), ncol = count)
}

date_pattern <- "([0-9]{4}-[0-9]{2}-[0-9]{2})"
offset_pattern <- "(Z|[+-][0-9]{2}:?[0-9]{2})?"

parse_date <- function(x) {
  if (inherits(x, "POSIXct")) {
    x <- format(x, "%Y-%m-%d")
  }
  if (inherits(x, "Date")) {
    return(as.numeric(x))
  }
  as.numeric(as.Date(match_groups(x, paste0("^", date_pattern, offset_pattern, "$"), 1)[, 1], "%Y-%m-%d"))
}

parse_clock <- function(x) {
  if (inherits(x, "difftime")) {
    seconds <- as.numeric(x, units = "secs")
  } else {
    parts <- match_groups(x, "^([0-9]{1,2}):([0-5][0-9]):([0-5][0-9]([.][0-9]+)?)$", 3)
    seconds <- c(matrix(as.numeric(parts), ncol = 3) %*% c(3600, 60, 1))
  }
  replace(seconds, seconds < 0 | seconds > 86400, NA)
}

parse_date_time <- function(x, tz) {
  if (inherits(x, "POSIXct")) {
    return(as.numeric(x))
  }
  if (inherits(x, "Date")) {
    return(instant_of_wall_clock(as.numeric(x) * 86400, tz))
  }
  parts <- match_groups(x, paste0("^", date_pattern, "[T ]([0-9:.]+)", offset_pattern, "$"), 3)
  wall <- parse_date(parts[, 1]) * 86400 + parse_clock(parts[, 2])
  hhmm <- as.numeric(gsub(":", "", sub("Z", "0", parts[, 3])))
  offset <- sign(hhmm) * (abs(hhmm) %/% 100 * 3600 + abs(hhmm) %% 100 * 60)
  ifelse(is.na(offset), instant_of_wall_clock(wall, tz), wall - offset)
}

parse_days <- function(x, origin) {
  if (inherits(x, c("Date", "POSIXct"))) parse_date(x) - unname(origin) else whole_or_na(parse_number(x))
}

parse_duration <- function(x) {
  seconds <- if (inherits(x, "difftime")) as.numeric(x, units = "secs") else parse_number(x)
  replace(seconds, seconds < 0, NA)
}

parse_seconds <- function(x, origin) {
  if (!inherits(x, "POSIXct")) {
    return(parse_number(x))
  }
  wall_clock(x) - unname(origin) * 86400
}
