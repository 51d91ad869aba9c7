# Prepares data frames for a spreadsheet, and says what a sheet cannot hold.

workbook_formats <- c(gnumeric = "gnumeric", xlsx = "excel", xlsm = "excel", xls = "excel", ods = "excel")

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

write_workbook <- function(x, file, format) {
  is_workbook <- is.list(x) && !is.data.frame(x) && length(x) > 0
  frames <- lapply(if (is_workbook) x else list(x), check_table, file)
  given <- if (is.null(names(frames))) character(length(frames)) else names(frames)
  names(frames) <- ifelse(is.na(given) | !nzchar(given), paste0("Sheet", seq_along(frames)), given)

  losses <- list()
  for (at in seq_along(frames)) {
    frame <- frames[[at]]
    sheet <- names(frames)[at]
    places <- paste0(if (is_workbook) paste0(sheet, "$"), names(frame))[seq_along(frame)]
    written <- lapply(frame, sheet_column)
    lost <- c(list(c(lost_classes(frame), lost_attributes(frame, NULL))), Map(sheet_losses, frame, written, format))
    losses <- c(losses, stats::setNames(lost, c(sheet, places)))
    frames[[at]] <- written
  }
  write_format(format, frames, file, if (format == "gnumeric" && compression(NULL, file) == "none") "gzip")
  warn_of_losses(losses, file)
}

sheet_column <- function(column) {
  if (is.factor(column)) {
    return(as.character(column))
  }
  if (inherits(column, "POSIXct")) {
    return(.POSIXct(wall_clock(column), "UTC"))
  }
  if (inherits(column, "difftime")) {
    return(.difftime(as.numeric(column, units = "secs"), "secs"))
  }
  if (inherits(column, "ITime")) {
    return(.difftime(as.numeric(bare_values(column)), "secs"))
  }
  if (inherits(column, "Date")) .Date(as.numeric(column)) else bare_values(column)
}

sheet_losses <- function(column, written, format) {
  values <- unclass(written)
  is_time <- inherits(column, c("POSIXct", "difftime"))
  c(
    if (format == "xlsx" && is.character(values) && !all(nzchar(values))) "the empty strings (they are blank cells)",
    if (inherits(column, "POSIXct") && !identical(as.vector(values), as.numeric(column))) {
      "the time zone (clock times were written)"
    },
    if (is_time && any(abs(values - round(values, 5)) > 1e-6, na.rm = TRUE)) {
      "the digits past 10 microseconds"
    },
    if (is.double(values) && any(is.nan(values) | is.infinite(values))) "the Inf and NaN (written as #NUM!)",
    cell_losses(column)
  )
}

# What no cell can hold, in any format.
cell_losses <- function(column, kept_classes = NULL) {
  typed <- c(factor = "levels", POSIXct = "tzone", difftime = "units")
  values <- bare_values(column)
  has_doubles <- is.double(values) && !inherits(column, "integer64")
  c(
    if (is.factor(column)) "the levels (the labels were written as text)",
    if (has_doubles && any(is_tagged(values))) "the letters of the missing values",
    lost_classes(column, kept_classes),
    lost_attributes(column, c("class", typed[names(typed) %in% oldClass(column)]))
  )
}

# haven keeps the letter of a missing value in the fifth byte of NA.
is_tagged <- function(values) {
  matrix(writeBin(as.vector(values[is.na(values)]), raw(), endian = "little"), 8)[5, ] != 0
}
