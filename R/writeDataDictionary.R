writeDataDictionary <- function(x, file = "", ..., compress = NULL) {
  check_no_dots(...)
  if (!is.data.frame(x)) {
    abort("`x` must be a data dictionary or a data frame")
  }
  write_format("pmml", if (is_dictionary(x)) x else derive_dictionary(x), file, compress)
}

derive_dictionary <- function(data) {
  types <- vapply(seq_along(data), function(at) field_types(data[[at]], names(data)[at]), c("", ""))
  list2DF(list(
    name = names(data),
    optype = types[1, ],
    dataType = types[2, ],
    isCyclic = vapply(data, function(column) isTRUE(attr(column, "SDMLcyclic")), NA, USE.NAMES = FALSE),
    values = unname(Map(field_values, data, names(data)))
  ))
}

# The optype and the dataType.
field_types <- function(column, name) {
  if (!is.null(dim(column))) {
    column <- NULL
  }
  is_cyclic <- isTRUE(attr(column, "SDMLcyclic"))
  if (is.ordered(column) || (is.factor(column) && is_cyclic)) {
    return(c("ordinal", "string"))
  }
  if (is.factor(column) || is.character(column)) {
    return(c("categorical", "string"))
  }
  if (is.logical(column)) {
    return(c("categorical", "boolean"))
  }
  classes <- c(Date = "date", POSIXt = "dateTime", difftime = "timeSeconds", integer64 = "integer")
  known <- classes[names(classes) %in% class(column)]
  if (length(known) > 0) {
    return(c("continuous", known[[1]]))
  }
  if (is.numeric(column)) {
    return(c("continuous", if (is.integer(column)) "integer" else "double"))
  }
  abort("PMML has no data type for the column ", quoted(name))
}

field_values <- function(column, name) {
  if (is.factor(column)) {
    values <- setdiff(levels(column), NA)
    if (any(endsWith(values, " "))) {
      warn("PMML ignores the blanks that end some levels of ", quoted(name))
    }
    return(data.frame(value = values))
  }
  # What haven reads from SPSS: labels for some codes, and codes that stand for missing values.
  labels <- attr(column, "labels", exact = TRUE)
  missing <- attr(column, "na_values", exact = TRUE)
  if (length(missing) == 0) {
    return(NULL)
  }
  data.frame(
    value = as.character(missing),
    property = "missing",
    displayValue = as.character(names(labels))[match(missing, labels)]
  )
}
