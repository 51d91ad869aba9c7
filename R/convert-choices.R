# CSV and TSV. src/rust/formats reads and writes them.

csv_formats <- c("csv", "tsv", "txt")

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

# With a StatDataML file to write it `to`, the table need not fit in memory.
read_csv_file <- function(file, choices, encoding, to = NULL) {
  target <- if (!is.null(to)) {
    description <- description_strings(convert_to_utf8(basename(file)), stated_format(file), NULL, " ", " ")
    list(path = system_path(to), compress = compression(NULL, to), description = description)
  }
  request <- c(work_settings(), choices, list(target = target, temporary_folder = temporary_folder()))
  read_native(read_csv, request, file, encoding = encoding, in_place = FALSE)
}

write_csv_file <- function(x, file, format, choices, mark_formulas) {
  x <- check_table(x, file, holds_integer64 = TRUE)
  if (length(x) == 0) {
    abort("this format cannot hold a table with no columns", file = file)
  }
  if (format != "csv" && is.null(choices$sep)) {
    choices$sep <- "\t"
  }
  losses <- c(list(`the table` = c(lost_classes(x), lost_attributes(x, NULL))), lapply(x, csv_losses))
  table <- list2DF(lapply(x, csv_column), nrow(x))
  request <- list(x = table, mark_formulas = mark_formulas, utf8 = takes_bytes_for_utf8())
  write_native(write_csv, c(work_settings(), choices, request), file, NULL)
  warn_of_losses(losses, file)
}

csv_column <- function(column) {
  if (inherits(column, "integer64")) {
    return(structure(bare_values(column), class = "integer64"))
  }
  if (inherits(column, "POSIXct")) {
    return(.POSIXct(as.numeric(column), "UTC"))
  }
  written <- sheet_column(column)
  if (inherits(written, "difftime")) bare_values(written) else written
}

csv_losses <- function(column) {
  has_zone <- inherits(column, "POSIXct") && !isTRUE(attr(column, "tzone")[1] %in% c("UTC", "GMT"))
  c(
    if (has_zone) "the time zone (the same moments were written in UTC)",
    if (inherits(column, c("difftime", "ITime"))) "the unit (seconds were written)",
    cell_losses(column, "integer64")
  )
}
