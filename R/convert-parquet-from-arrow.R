# Arrow's arrays as R's columns. arrow's own conversion rounds, and takes a type from the values at hand.

from_arrow <- function(array, plan) {
  type <- array$type
  if (inherits(type, "ExtensionType")) {
    return(from_arrow(array$storage(), plan))
  }
  x <- switch(
    sub("^(large|fixed_size)_|_view$|(?<=decimal|date|time)[0-9]+$", "", type$name, perl = TRUE),
    null = rep(if (column_kind(plan$model) == "list") list(NULL) else NA, array$length()),
    bool = ,
    int8 = ,
    uint8 = ,
    int16 = ,
    uint16 = ,
    double = array$as_vector(),
    halffloat = ,
    float = array$cast(arrow::float64())$as_vector(),
    int32 = ,
    uint32 = ,
    int64 = ,
    uint64 = from_arrow_integers(array, plan),
    decimal = from_arrow_decimals(array, plan),
    utf8 = array$cast(arrow::large_utf8())$as_vector(),
    binary = bare_values(array$cast(arrow::large_binary())$as_vector()),
    date = ,
    time = ,
    timestamp = ,
    duration = from_arrow_times(array, plan),
    dictionary = from_arrow_dictionary(array, plan),
    struct = from_arrow_struct(array, plan),
    map = from_arrow_lists(array$cast(arrow::list_of(type$fields()[[1]]$type)), plan),
    list = from_arrow_lists(array, plan),
    stop("R has no type that holds ", type$ToString())
  )
  column_described(x, plan)
}

# Integers, else 64-bit integers, else strings. The least number of each type is R's NA.
from_arrow_integers <- function(array, plan) {
  as_type <- function(type) {
    values <- tryCatch(array$cast(type), error = function(error) NULL)
    values <- if (!is.null(values)) values$as_vector()
    if (sum(is.na(values)) == array$null_count) values
  }
  values <- if (!inherits(plan$model, "integer64")) as_type(arrow::int32())
  if (ever(plan, "is_wide", is.null(values))) {
    values <- as_type(arrow::int64())
  }
  if (ever(plan, "is_text", is.null(values))) array$cast(arrow::utf8())$as_vector() else values
}

# A double holds any 15 digits. With more, they are all kept in strings.
from_arrow_decimals <- function(array, plan) {
  texts <- array$cast(arrow::utf8())
  words <- texts$as_vector()
  digits <- nchar(gsub("^0+|0+$", "", gsub("E.*|[^0-9]", "", words)))
  if (ever(plan, "is_text", any(digits > 15, na.rm = TRUE))) words else texts$cast(arrow::float64())$as_vector()
}

from_arrow_times <- function(array, plan) {
  type <- array$type
  storage <- if (type$bit_width == 32) arrow::int32() else arrow::int64()
  ticks <- array$View(storage)$cast(arrow::int64())$as_vector()
  is_date <- startsWith(type$name, "date")
  per_unit <- if (!is_date) ticks_per_second[[type$unit() + 1]] else if (type$name == "date32") 1 else 864e5
  seconds <- if (is_date || type$name == "timestamp") 1 else seconds_in_unit(plan$model)
  numbers <- from_ticks(ticks, per_unit * seconds)
  # A time in whole milliseconds is exact if its double gives those back, whatever the unit of the column.
  inexact <- which(abs(numbers) * per_unit * seconds > 2^51)
  for (step in ticks_per_second[ticks_per_second <= per_unit]) {
    back <- suppressWarnings(as_ticks(numbers[inexact], per_unit * seconds / step) * bit64::as.integer64(step))
    inexact <- inexact[!(back == ticks[inexact]) %in% TRUE]
  }
  if (sum(is.na(numbers)) > array$null_count) {
    note_loss(plan, values = "the values that are out of range (they are NA)")
  }
  if (length(inexact) > 0) {
    note_loss(plan, values = if (per_unit == 1e9) "the nanoseconds" else "the last digits")
  }
  if (is_date) {
    return(.Date(numbers))
  }
  if (type$name == "timestamp") {
    return(.POSIXct(numbers, zone_from_arrow(type$timezone())))
  }
  .difftime(numbers, "secs", c(if (type$name != "duration") "hms", "difftime"))
}

# A time with no zone keeps its clock time, in UTC. POSIX counts an offset westwards.
zone_from_arrow <- function(zone) {
  if (zone %in% c("", "+00:00")) {
    return("UTC")
  }
  sub("^-([0-9]{2}):?([0-9]{2})$", "<-\\1\\2>+\\1:\\2", sub("^[+]([0-9]{2}):?([0-9]{2})$", "<+\\1\\2>-\\1:\\2", zone))
}

from_arrow_dictionary <- function(array, plan) {
  words <- from_arrow(array$dictionary(), child_plan(plan, 1))
  positions <- array$indices()$cast(arrow::int32())$as_vector() + 1L
  if (!is.character(words)) {
    return(rows_of(words, positions))
  }
  both <- list(as.character(plan$levels), unique(words[!is.na(words)]))
  is_ordered <- array$type$ordered
  # The order is known if one dictionary has the levels of the others, in their order.
  if (is_ordered) {
    both <- both[order(-lengths(both))]
    is_ordered <- !ever(plan, "is_unordered", !identical(intersect(both[[1]], both[[2]]), both[[2]]))
    if (!is_ordered && !is.factor(plan$model)) note_loss(plan, "the differing orders of the levels")
  }
  plan$levels <- union(both[[1]], both[[2]])
  structure(match(words, plan$levels)[positions], levels = plan$levels, class = c(if (is_ordered) "ordered", "factor"))
}

from_arrow_struct <- function(array, plan) {
  if (array$null_count > 0) {
    note_loss(plan, values = "the difference between a null and a row of NAs")
  }
  names <- vapply(array$type$fields(), `[[`, "", "name")
  models <- (if (is.data.frame(plan$model)) unclass(plan$model) else list())[names]
  fields <- array$Flatten()
  columns <- lapply(seq_along(fields), function(at) from_arrow(fields[[at]], child_plan(plan, at, models[[at]])))
  as_table(columns, names, array$length())
}

from_arrow_lists <- function(array, plan) {
  items <- from_arrow(arrow::call_function("list_flatten", array), child_plan(plan, 1))
  counts <- arrow::call_function("list_value_length", array)$cast(arrow::int32())$as_vector()
  ends <- cumsum(as.double(replace(counts, is.na(counts), 0)))
  Map(function(count, end) if (!is.na(count)) rows_of(items, end - count + seq_len(count)), counts, ends)
}

rows_of <- function(x, rows) {
  if (is.data.frame(x)) {
    return(as_table(lapply(unclass(x), rows_of, rows), names(x), length(rows)))
  }
  `attributes<-`(.subset(x, rows), attributes(x))
}
