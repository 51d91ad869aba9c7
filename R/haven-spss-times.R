# SPSS dates and times that have value labels or user-defined missing values.
#
# haven converts the values of such a variable, but not its codes. With missing values it also drops the class.

time_kinds <- list(
  Date = list(formats = "^[AEJS]?DATE[0-9]*$", default = "DATE11", unit = 86400, origin = 12219379200),
  POSIXct = list(formats = "^(DATETIME|YMDHMS)", default = "DATETIME20", unit = 1, origin = 12219379200),
  difftime = list(formats = "^[DM]?TIME", default = "TIME8", unit = 1, origin = 0)
)

code_names <- c("labels", "na_values", "na_range")

time_kind <- function(column) {
  is_kind <- inherits(column, names(time_kinds), which = TRUE) > 0
  if (any(is_kind)) names(time_kinds)[is_kind][1]
}

has_format_of <- function(column, kind) {
  format <- attr(column, "format.spss", exact = TRUE)
  is_string(format) && grepl(time_kinds[[kind]]$formats, format)
}

as_time <- function(numbers, kind) {
  switch(kind, Date = .Date(numbers), POSIXct = .POSIXct(numbers, "UTC"), .difftime(numbers, "secs", c("hms", kind)))
}

# What haven has made of a time, with its class, and with codes that are times too.
with_time_class <- function(column) {
  kind <- if (inherits(column, "haven_labelled_spss")) former_time_kind(column) else time_kind(column)
  if (is.null(kind) || !has_format_of(column, kind)) {
    return(column)
  }
  if (is.null(time_kind(column))) {
    oldClass(column) <- oldClass(as_time(0, kind))
  }
  for (name in code_names) {
    codes <- attr(column, name, exact = TRUE)
    if (is.numeric(codes) && !is.object(codes)) {
      attr(column, name) <- as_time((codes - time_kinds[[kind]]$origin) / time_kinds[[kind]]$unit, kind)
    }
  }
  column
}

former_time_kind <- function(column) {
  if (!is.null(attr(column, "tzone"))) {
    "POSIXct"
  } else if (identical(attr(column, "units"), "secs")) {
    "difftime"
  } else if (is.double(column) && all(abs(bare_values(column)) < 1e7, na.rm = TRUE)) {
    # Larger numbers are still SPSS's seconds.
    "Date"
  }
}

# Adds those of the `given` codes that are times of the same kind, as far as SPSS can hold them.
with_time_codes <- function(times, given) {
  kind <- time_kind(times)
  codes <- lapply(given[intersect(code_names, names(given))], function(codes) {
    if (inherits(codes, kind)) {
      stats::setNames(bare_values(time_values(codes, as.numeric(codes), "SPSS")$column), names(codes))
    }
  })
  usable <- c(
    list(labels = usable_labels(codes[["labels"]], 0, "SPSS")),
    usable_missing_values(codes[["na_values"]], codes[["na_range"]], 0)
  )
  for (name in names(Filter(length, usable))) {
    attr(times, name) <- as_time(usable[[name]], kind)
  }
  times
}

# haven writes codes only for a labelled number, so such a time goes as SPSS's own seconds.
with_spss_seconds <- function(column) {
  kind <- time_kind(column)
  coded <- intersect(code_names, names(attributes(column)))
  if (is.null(kind) || length(coded) == 0) {
    return(column)
  }
  seconds <- function(times) unclass(times) * time_kinds[[kind]]$unit + time_kinds[[kind]]$origin
  numbers <- seconds(column)
  for (name in coded) {
    attr(numbers, name) <- c(seconds(attr(column, name)))
  }
  structure(
    numbers,
    format.spss = if (has_format_of(column, kind)) attr(column, "format.spss") else time_kinds[[kind]]$default,
    class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double")
  )
}
