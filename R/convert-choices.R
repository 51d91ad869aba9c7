# What a caller of convertSDML() can state about a CSV file or a workbook.

sheet_choices <- function(sheet, range, header) {
  if (!is.null(sheet) && !is_count(sheet) && !is_string(sheet)) {
    abort("`sheet` must be a name or a position")
  }
  Filter(
    Negate(is.null),
    list(
      sheet = if (is.character(sheet)) check_string(sheet) else sheet,
      range = if (!is.null(range)) check_string(range),
      header = if (!is.null(header)) check_flag(header)
    )
  )
}

# Rust checks the values of `sep`, `dec` and `date_order`, as it does for the command.
csv_choices <- function(sep, dec, na, date_order, skip, quote) {
  if (!is.null(na) && (!is.character(na) || anyNA(na))) {
    abort("`na` must be the texts that stand for a missing value")
  }
  if (!is.null(skip) && !is_count(skip, least = 0)) {
    abort("`skip` must be a number of lines")
  }
  choices <- list(
    sep = if (!is.null(sep)) check_string(sep),
    dec = if (!is.null(dec)) check_string(dec),
    na = if (!is.null(na)) convert_to_utf8(na),
    date_order = if (!is.null(date_order)) check_string(date_order),
    skip = skip,
    quote = if (!check_flag(quote)) FALSE
  )
  Filter(Negate(is.null), choices)
}

check_choices_apply <- function(given, source, target) {
  refuse <- function(names, applies, when) {
    if (any(names %in% given) && !applies) abort("`", intersect(names, given)[1], "` applies only when ", when)
  }
  family <- format_family(source)
  has_csv <- "csv" %in% c(family, format_family(target))
  refuse(c("sheet", "range"), family == "workbook", "`from` is a workbook")
  refuse("header", family == "workbook" || has_csv, "`from` is a workbook, or `from` or `to` is a CSV file")
  refuse(c("sep", "dec", "na"), has_csv, "`from` or `to` is a CSV file")
  refuse(c("date_order", "skip", "quote"), family == "csv", "`from` is a CSV file")
  refuse("encoding", family %in% c("csv", "haven"), "`from` is a CSV, SPSS, Stata or SAS file")
  refuse("catalog", source == "sas7bdat", "`from` is a .sas7bdat file")
}
