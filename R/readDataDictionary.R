readDataDictionary <- function(file = "", text = NULL, ..., encoding = NULL) {
  check_no_dots(...)
  read_format("pmml", file, text, encoding)
}

dictionary_columns <- c("name", "optype", "dataType", "values", "intervals")

# By its columns too, since many operations on a data frame drop its class.
is_dictionary <- function(x) is.data.frame(x) && all(dictionary_columns %in% names(x))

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
