csv_file <- function(..., encoding = "UTF-8", end = "\n", extension = ".csv") {
  as_file(iconv(enc2utf8(paste0(c(...), end, collapse = "")), "UTF-8", encoding, toRaw = TRUE)[[1]], extension)
}

from_lines <- function(lines, ...) imported(csv_file(lines), ...)

# The same rows as a CSV file and as a sheet. Bars part the cells of a row.
laid_out <- function(...) {
  rows <- strsplit(c(...), "|", fixed = TRUE)
  padded <- function(row) paste(c(row, character(max(lengths(rows)) - length(row))), collapse = ",")
  texts <- unlist(rows)
  cells <- sprintf(
    "<Cell Row='%d' Col='%d' ValueType='%d'>%s</Cell>",
    rep(seq_along(rows), lengths(rows)) - 1L,
    sequence(lengths(rows)) - 1L,
    ifelse(grepl("^-?([1-9][0-9]*|0)([.][0-9]+)?$", texts), 40L, 60L),
    texts
  )
  sheet <- c("<Sheet><Name>S</Name><Cells>", cells[nzchar(texts)], "</Cells></Sheet>")
  list(
    csv = csv_file(vapply(rows, padded, "")),
    sheet = as_file(paste(c("<Workbook><Sheets>", sheet, "</Sheets></Workbook>"), collapse = ""), ".gnumeric")
  )
}

# The table, with doubles for integers since a sheet has no others; its title; and the warnings.
found_in <- function(file, ...) {
  read <- with_warnings(convertSDML(file, tempfile(fileext = ".sdml"), ...))
  table <- each_column(readSDML(read$value), function(column) if (is.numeric(column)) as.double(column) else column)
  list(table = table, title = inspectSDML(read$value)$description$comment, warnings = read$warnings)
}

# Both kinds of file give `table`, with a warning that matches `warning` or else with none.
expect_found <- function(rows, table, warning = NULL, ...) {
  for (file in laid_out(rows)) {
    found <- found_in(file, ...)
    expect_identical(as.list(found$table), as.list(table), label = basename(file))
    if (is.null(warning)) expect_length(found$warnings, 0) else expect_match(found$warnings, warning, all = FALSE)
  }
}
