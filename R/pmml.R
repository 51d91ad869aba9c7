#' Read and write PMML data dictionaries
#'
#' @description
#' A data dictionary lists the fields that a PMML model expects. `readDataDictionary()` reads one from
#' PMML 3.0 to 4.4, alone or inside a model. `writeDataDictionary()` writes one as PMML 4.3, and can make
#' one from the columns of a data frame.
#'
#' ```r
#' writeDataDictionary(iris, "iris.pmml")
#' readDataDictionary("iris.pmml")$dataType
#' #> [1] "double" "double" "double" "double" "string"
#' ```
#'
#' @details
#' The reader takes any namespace and version. If an `optype` or a `dataType` is absent or misspelt, it
#' makes a guess and warns you. It goes by the first letters, or else by the other of the two. A wrong
#' `numberOfFields` is a warning too.
#'
#' A dictionary that is made from a data frame lists the levels of each factor, and the missing-value
#' codes of a variable from SPSS. It has no intervals, because the range of one sample does not bound
#' the next.
#'
#' @param file The file, as for [readSDML()] or [writeSDML()].
#' @param x A dictionary, or a data frame to describe.
#' @param ... Must be empty.
#' @inheritParams readSDML
#' @inheritParams writeSDML
#' @return `writeDataDictionary()` returns `NULL`, invisibly.
#'
#'   `readDataDictionary()` returns a data frame of class `pmml_dictionary`, with one row for each field.
#'   It has the columns `name`, `displayName`, `optype`, `dataType`, `isCyclic` and `taxonomy`. Two more
#'   columns hold a data frame for each field:
#'   - `values` has `value`, `displayValue` and `property`.
#'   - `intervals` has `closure`, `leftMargin` and `rightMargin`. An absent margin is infinite.
#'
#'   The dictionary also has two attributes:
#'   - `taxonomies` holds a list of relations for each taxonomy, by name. A relation has `childField`,
#'     `parentField`, `parentLevelField` and `isRecursive`. It also has `columns`, the pairs of field
#'     and column, and `table`, which is `NULL` if the table is not in the file.
#'   - `extensions` is a data frame. Its columns `owner` (a field or taxonomy), `element` and `index` say
#'     where each extension belongs. `extender`, `name`, `value` and `content` (as XML) say what it holds.
#' @seealso [applyDataDictionary()]
#' @examples
#' dictionary <- readDataDictionary(system.file("extdata", "survey.pmml", package = "StatDataML"))
#' dictionary
#' dictionary$values[[2]]
#'
#' writeDataDictionary(iris)
#' @aliases print.pmml_dictionary
#' @export
readDataDictionary <- function(file = "", text = NULL, ..., encoding = NULL) {
  check_no_dots(...)
  read_format("pmml", file, text, encoding)
}

dictionary_columns <- c("name", "optype", "dataType", "values", "intervals")

# By its columns too, since many operations on a data frame drop its class.
is_dictionary <- function(x) is.data.frame(x) && all(dictionary_columns %in% names(x))

#' @export
print.pmml_dictionary <- function(x, ...) {
  if (!is_dictionary(x)) {
    return(NextMethod())
  }
  writeLines(paste("PMML data dictionary with", counted(nrow(x), "field")))
  if (nrow(x) > 0) {
    print(
      right = FALSE,
      row.names = FALSE,
      data.frame(
        name = x$name,
        optype = paste0(x$optype, ifelse(x$isCyclic %in% TRUE, ", cyclic", "")),
        dataType = x$dataType,
        values = unlist(Map(describe_values, x$values, x$intervals))
      )
    )
  }
  taxonomies <- names(attr(x, "taxonomies"))
  if (length(taxonomies) > 0) {
    writeLines(paste("Taxonomies:", listed(taxonomies)))
  }
  invisible(x)
}

describe_values <- function(values, intervals) {
  ranges <- sprintf(
    "%s%.7g, %.7g%s",
    ifelse(grepl("^closed", intervals$closure), "[", "("),
    intervals$leftMargin,
    intervals$rightMargin,
    ifelse(grepl("Closed$", intervals$closure), "]", ")")
  )
  with_property <- function(property) values$value[values$property == property]
  others <- vapply(c("missing", "invalid"), FUN.VALUE = "", function(property) {
    if (property %in% values$property) paste0(property, ": ", listed(with_property(property), 3)) else ""
  })
  parts <- c(listed(c(ranges, with_property("valid")), 3), others)
  paste(parts[nzchar(parts)], collapse = "; ")
}

#' @rdname readDataDictionary
#' @export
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
  # What haven reads from SPSS: codes, or a range of them, that stand for missing values.
  discrete <- attr(column, "na_values", exact = TRUE)
  range <- attr(column, "na_range", exact = TRUE)
  is_missing <- function(codes) {
    codes %in% discrete | (if (length(range) == 2) codes >= range[1] & codes <= range[2] else FALSE) %in% TRUE
  }
  if (length(range) == 2) {
    warn("PMML has no range of missing values, so those of ", quoted(name), " that occur or have a label are listed")
  }
  if (is.factor(column)) {
    is_listed <- !is.na(levels(column))
    values <- levels(column)[is_listed]
    if (any(endsWith(values, " "))) {
      warn("PMML ignores the blanks that end some levels of ", quoted(name))
    }
    codes <- level_codes(with_bound_codes(column, name))[is_listed]
    unlabelled <- as_text(setdiff(discrete, codes))
    property <- ifelse(c(is_missing(codes), rep(TRUE, length(unlabelled))), "missing", "valid")
    return(data.frame(value = c(values, unlabelled), property = as.character(property)))
  }
  labels <- attr(column, "labels", exact = TRUE)
  codes <- unique(c(discrete, unname(labels), if (length(range) == 2) sort(bare_values(column))))
  codes <- codes[is_missing(codes)]
  if (length(codes) > 0) {
    data.frame(value = as_text(codes), property = "missing",
               displayValue = as.character(names(labels))[match(codes, labels)])
  }
}
