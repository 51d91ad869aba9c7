applyDataDictionary <- function(data, dictionary, ..., tz = "") {
  check_no_dots(...)
  if (!is.data.frame(data)) {
    abort("`data` must be a data frame")
  }
  if (!is_dictionary(dictionary)) {
    abort("`dictionary` must come from readDataDictionary()")
  }
  tz <- check_zone(tz)
  absent <- setdiff(dictionary$name, names(data))
  if (length(absent) > 0) {
    warn("`data` has no column for these fields: ", listed(absent))
  }

  invalid <- list()
  for (at in which(dictionary$name %in% names(data) & !duplicated(dictionary$name))) {
    field <- lapply(dictionary, `[[`, at)
    given <- data[[field$name]]
    if (inherits(given, "POSIXlt")) {
      given <- as.POSIXct(given)
    }
    if (!is.atomic(given) || length(dim(given)) > 1) {
      abort("the column ", quoted(field$name), " is not a vector")
    }
    applied <- apply_field(given, field, tz)
    data[[field$name]] <- applied$column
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
  type <- pmml_type(field$dataType, tz)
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
  is_allowed <- if (field$optype == "continuous" && NROW(field$intervals) > 0 && is.numeric(keys)) {
    in_intervals(keys, field$intervals, type$key)
  } else {
    length(declared("valid")) == 0 | is_declared("valid")
  }
  is_invalid <- !is_missing & (is.na(keys) | !is_allowed | is_declared("invalid"))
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
