#' Type and check a data frame by a PMML data dictionary
#'
#' @description
#' `applyDataDictionary()` gives each column the type that the dictionary states. It turns the codes for
#' missing values into `NA`, and tells you which values are invalid.
#'
#' ```r
#' dictionary <- readDataDictionary(text = capture.output(writeDataDictionary(iris)))
#' typed <- applyDataDictionary(type.convert(iris, as.is = TRUE), dictionary)
#' levels(typed$Species)
#' #> [1] "setosa"     "versicolor" "virginica"
#' ```
#'
#' @section Types:
#' | PMML | R |
#' |---|---|
#' | `string` | Character. Blanks at the end are dropped, and those at the start count |
#' | `integer` | Integer. It is double if a value needs over 32 bits, and `integer64` if one is past 2^53 |
#' | `float`, `double` | Double. A `float` is compared in single precision |
#' | `boolean` | Logical |
#' | `date`, `dateDaysSince[]` | Date |
#' | `dateTime`, `dateTimeSecondsSince[]` | POSIXct |
#' | `time`, `timeSeconds` | difftime, in seconds |
#'
#' A categorical field of strings or numbers becomes a factor, and an ordinal one becomes an ordered
#' factor. Its levels are the valid values, in the dictionary's order. If the dictionary lists none, they
#' are the values that occur, sorted.
#'
#' A cyclic field gets the attribute `SDMLcyclic`, which [writeSDML()] stores as the mode of a factor. If
#' it is continuous, it also gets the attribute `cycle`, with its first and last value.
#'
#' @section Invalid and missing values:
#' A value is invalid in any of these cases:
#' - It is not of the field's type.
#' - The dictionary declares it invalid.
#' - The field has intervals, and the value lies outside all of them.
#' - The field has no intervals but lists its valid values, and the value is not among them.
#'
#' Blank text is a missing value in every type but `string`.
#'
#' @section Data from a CSV file:
#' `read.csv()` changes some names and codes. If it renamed a column, such as "leg length" to
#' `leg.length`, that column is still found. If it turned a code such as `"01"` into 1, that is still
#' matched, as long as only one code fits. Otherwise a warning tells you to read the column with
#' `colClasses`.
#'
#' @param data A data frame. Its columns may be text, or may already have types. A column with no field
#'   stays as it is. A field with no column gives a warning.
#' @param dictionary The result of [readDataDictionary()].
#' @param ... Must be empty.
#' @param tz The zone for times that have no offset. PMML assumes your local zone.
#' @return `data`, with its new types. Invalid values become `NA`, with one warning. The attribute
#'   `invalid` lists them all, by `field`, `row` and `value`.
#' @examples
#' sample_file <- function(name) system.file("extdata", name, package = "StatDataML")
#' dictionary <- readDataDictionary(sample_file("survey.pmml"))
#' survey <- applyDataDictionary(read.csv(sample_file("survey.csv")), dictionary)
#' survey
#' attr(survey, "invalid")
#' @export
applyDataDictionary <- function(data, dictionary, ..., tz = "") {
  check_no_dots(...)
  if (!is.data.frame(data)) {
    abort("`data` must be a data frame")
  }
  if (!is_dictionary(dictionary)) {
    abort("`dictionary` must come from readDataDictionary()")
  }
  tz <- check_zone(tz)
  columns <- field_columns(dictionary$name, names(data))
  absent <- unique(dictionary$name[is.na(columns)])
  if (length(absent) > 0) {
    warn("`data` has no column for these fields: ", listed(absent))
  }

  invalid <- list()
  for (at in which(!is.na(columns) & !duplicated(dictionary$name))) {
    field <- lapply(dictionary, `[[`, at)
    given <- data[[columns[at]]]
    if (inherits(given, "POSIXlt")) {
      given <- as.POSIXct(given)
    }
    if (!is.atomic(given) || length(dim(given)) > 1) {
      abort("the column ", quoted(field$name), " is not a vector")
    }
    applied <- apply_field(given, field, tz)
    data[[columns[at]]] <- applied$column
    rows <- which(applied$is_invalid)
    invalid[[at]] <- data.frame(
      field = rep(field$name, length(rows)),
      row = rows,
      value = as_text(given[rows])
    )
  }
  invalid <- do.call(rbind, invalid)
  attr(data, "invalid") <- if (NROW(invalid) > 0) invalid
  if (NROW(invalid) > 0) {
    warn_of_invalid(invalid)
  }
  data
}

# The position of each field's column, which read.csv() may have renamed with make.names().
field_columns <- function(fields, names) {
  columns <- match(fields, names)
  renamed <- make.names(fields)
  is_clear <- is.na(columns) & !renamed %in% fields & !renamed %in% renamed[duplicated(renamed) & !duplicated(fields)]
  replace(columns, is_clear, match(renamed[is_clear], names))
}

use_col_classes <- function(field) {
  paste0("read it with colClasses = c(", quoted(make.names(field$name)), " = \"character\")")
}

# read.csv() turns the codes "01" and "T" into 1 and TRUE. This gives back the codes, and marks the
# values that could have come from more than one.
restored_codes <- function(given, field) {
  codes <- unique(field$values$value)
  converted <- if (is.logical(given)) as.logical(codes) else parse_number(codes)
  at <- match(given, converted, incomparables = NA)
  is_ambiguous <- given %in% converted[duplicated(converted, incomparables = NA)]
  if (any(is_ambiguous)) {
    alike <- listed(quoted(codes[converted %in% given[is_ambiguous]]))
    warn("the codes ", alike, " of ", quoted(field$name), " cannot be told apart as numbers: ", use_col_classes(field))
  }
  list(text = ifelse(is.na(at), as_text(given), codes[at]), is_ambiguous = is_ambiguous)
}

# Doubles hold every integer only up to 2^53.
field_type <- function(given, field, tz) {
  is_exact <- field$dataType %in% c("integer", "string")
  if (is_exact && is.double(given) && !is.object(given) && any(abs(given) >= 2^53 & is.finite(given))) {
    warn("the long numbers in ", quoted(field$name), " may have been rounded already: ", use_col_classes(field))
  } else if (field$dataType == "integer" && any(abs(parse_number(given)) >= 2^53, na.rm = TRUE)) {
    return(long_integer_type(field$name))
  }
  pmml_type(field$dataType, tz)
}

warn_of_invalid <- function(invalid) {
  by_field <- split(invalid, factor(invalid$field, unique(invalid$field)))
  places <- vapply(by_field, FUN.VALUE = "", function(part) {
    paste0(part$field[1], " in ", listed(paste0("row ", part$row, " (", quoted(part$value), ")"), 5))
  })
  warn(
    counted(nrow(invalid), "invalid value"),
    " became NA (see the attribute \"invalid\"): ",
    paste(utils::head(places, 10), collapse = "; "),
    if (length(places) > 10) "; ..."
  )
}

apply_field <- function(given, field, tz) {
  type <- field_type(given, field, tz)
  is_ambiguous <- FALSE
  if (field$dataType == "string" && !is.object(given) && (is.numeric(given) || is.logical(given))) {
    restored <- restored_codes(given, field)
    given <- as.character(restored$text)
    is_ambiguous <- restored$is_ambiguous
  }
  values <- type$parse(given)
  keys <- type$key(values)
  # A declared value need not be of the field's type: "?" may stand for a missing number.
  texts <- if (any(field$values$property != "valid")) trimws(as_text(given), "right", " ")
  declared <- function(property) field$values$value[field$values$property == property]
  is_declared <- function(property) {
    own_keys <- type$key(type$parse(declared(property)))
    found <- !is.na(keys) & keys %in% own_keys
    if (is.null(texts)) found else found | texts %in% declared(property)
  }

  is_blank <- field$dataType != "string" & (is.character(given) || is.factor(given)) & !grepl("\\S", given)
  is_missing <- is.na(given) | is_blank | is_declared("missing")
  is_allowed <- if (field$optype == "continuous" && NROW(field$intervals) > 0 && !is.null(type$magnitude(keys))) {
    in_intervals(type$magnitude(keys), field$intervals, type$key)
  } else {
    length(declared("valid")) == 0 | is_declared("valid")
  }
  is_invalid <- is_ambiguous | !is_missing & (is.na(keys) | !is_allowed | is_declared("invalid"))
  values[is_missing | is_invalid] <- NA
  column <- if (field$optype == "continuous" || !type$has_levels) {
    type$finish(values)
  } else {
    field_factor(values, declared("valid"), field, type)
  }
  list(column = with_cycle(column, field, type$parse(declared("valid"))), is_invalid = is_invalid)
}

in_intervals <- function(keys, intervals, key) {
  inside <- logical(length(keys))
  for (at in seq_len(nrow(intervals))) {
    left <- key(intervals$leftMargin[at])
    right <- key(intervals$rightMargin[at])
    above <- if (startsWith(intervals$closure[at], "closed")) keys >= left else keys > left
    below <- if (endsWith(intervals$closure[at], "Closed")) keys <= right else keys < right
    inside <- inside | (above & below) %in% TRUE
  }
  inside
}

field_factor <- function(values, valid, field, type) {
  if (length(valid) > 0) {
    labels <- trimws(valid, "right", " ")
    keys <- type$key(type$parse(valid))
  } else {
    if (field$optype == "ordinal" && field$dataType == "string") {
      warn("the ordinal field ", quoted(field$name), " lists no values, so its order is alphabetical")
    }
    sorted <- sort(unique(values), method = "radix")
    sorted <- sorted[order(c(type$magnitude(sorted), seq_along(sorted))[seq_along(sorted)])]
    labels <- as_text(sorted)
    keys <- type$key(sorted)
  }
  is_kept <- !duplicated(keys) & !is.na(keys)
  structure(
    match(type$key(values), keys[is_kept]),
    levels = labels[is_kept],
    class = c(if (field$optype == "ordinal") "ordered", "factor")
  )
}

with_cycle <- function(column, field, valid) {
  if (!isTRUE(field$isCyclic)) {
    return(column)
  }
  if (is.factor(column)) {
    return(structure(column, SDMLcyclic = TRUE))
  }
  ends <- if (NROW(field$intervals) > 0) c(field$intervals$leftMargin, field$intervals$rightMargin) else valid
  structure(
    column,
    SDMLcyclic = TRUE,
    cycle = if (is.numeric(ends) && any(!is.na(ends))) range(ends, na.rm = TRUE)
  )
}
