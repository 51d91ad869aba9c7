#' Convert a file to another format
#'
#' @description
#' `convertSDML()` converts between StatDataML, CSV, Excel, SPSS, Stata, SAS and other formats. The
#' extensions say which. If the target cannot hold something, an error or a warning names it.
#'
#' ```r
#' writeSDML(cars, "cars.sdml")
#' convertSDML("cars.sdml", "cars.xlsx")
#' convertSDML("cars.xlsx", "cars.rds")
#' identical(readRDS("cars.rds"), cars)
#' #> [1] TRUE
#' ```
#'
#' @section Formats:
#' `vignette("exchange", "StatDataML")` has the table of formats and their extensions, and the types in
#' each program. `vignette("sources", "StatDataML")` says how a table is found on a sheet or in a CSV
#' file, and how its columns get their types. Add `.gz`, `.bz2`, `.xz` or `.zst` for a compressed file.
#'
#' SPSS, Stata and SAS files need the package haven. An `.RData` or `.rda` file becomes a named list of
#' its objects. Unlike the other formats, those and `.rds` are safe to read only if you trust them.
#'
#' @section What is kept:
#' The target is replaced as safely as by [writeSDML()]. Converting runs no promise and loads no package,
#' and yet functions stay tied to their packages. A pointer from an RDS file is reset, with a warning.
#'
#' A copy from one StatDataML file to another keeps the description, and any `min` and `max`. It is one
#' file with no links. The parts of a table from [appendSDML()] are joined through a file in [tempdir()],
#' so that table need not fit in memory.
#'
#' @section Joining a table in place:
#' Each small append takes a file of its own, which is 4 KB on most disks. To get that space back, convert
#' the table onto itself:
#'
#' ```r
#' convertSDML("log.sdml", "log.sdml", remove_parts = TRUE)
#' ```
#'
#' Appends wait until this is done, so no row is lost. The parts are removed once the new file is on the
#' disk. A read that still needs them then stops with an error, and so does a copy of the file that was
#' made without its folder.
#'
#' @param from,to Paths.
#' @param ... Must be empty.
#' @param sheet The one sheet of a workbook to read, by name or by position.
#' @param range The cells of the table on that sheet, such as `"B3:F20"`. Blank rows and columns at its
#'   end are left off. By default, the table is found for you.
#' @param header Whether the first row of a sheet or a CSV file holds the column names. By default, that is
#'   found for you, and names are written.
#' @param sep,dec,na The separator, the decimal mark and the texts for a missing value in a CSV file. They
#'   describe `from` if it is one, and otherwise `to`. By default, the first two are found for you, and
#'   `NA` and `#N/A` are missing. An empty field always is.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, for dates in a CSV file that can be read two ways.
#' @param skip The number of lines above the table in a CSV file. By default, a title is found for you.
#' @param quote If `FALSE`, a quotation mark in a CSV file is read as any other character.
#' @param mark_formulas If `TRUE`, text that a spreadsheet would run as a formula gets an apostrophe in
#'   front when it is written to CSV, with a warning.
#' @param catalog The `.sas7bcat` file that has the value labels of a `.sas7bdat` file, or `FALSE` for none.
#'   By default it is the one in the same folder that has the same name, or else `formats.sas7bcat`.
#' @param labelled If `TRUE`, a variable from SPSS, Stata or SAS stays one of haven's labelled vectors, whose
#'   values are the codes. If `FALSE`, it becomes a factor when every value has a label.
#' @param encoding The encoding of a CSV, SPSS, Stata or SAS file that does not state its own, such as
#'   `"latin1"`. CSV is always written in UTF-8.
#' @param version The version of a SAS transport file to write: 5 or 8. By default it is the version that the
#'   table came from, or else 8.
#' @param remove_parts If `TRUE`, the parts that have been joined are removed. `from` and `to` must be the
#'   same file.
#' @return `to`, invisibly.
#' @examples
#' file <- tempfile(fileext = ".sdml")
#' convertSDML(system.file("extdata", "orders.gnumeric", package = "StatDataML"), file)
#' readSDML(file)
#'
#' if (requireNamespace("haven", quietly = TRUE)) {
#'   stata <- convertSDML(file, tempfile(fileext = ".dta"))
#'   unlink(stata)
#' }
#' unlink(file)
#' @export
convertSDML <- function(
  from,
  to,
  ...,
  sheet = NULL,
  range = NULL,
  header = NULL,
  sep = NULL,
  dec = NULL,
  na = NULL,
  date_order = NULL,
  skip = NULL,
  quote = TRUE,
  mark_formulas = TRUE,
  catalog = NULL,
  labelled = FALSE,
  encoding = NULL,
  version = NULL,
  remove_parts = FALSE
) {
  check_no_dots(...)
  if (!is_string(from) || !is_string(to)) {
    abort("`from` and `to` must be paths")
  }
  target <- format_of(to)
  source <- format_of(from, is_source = TRUE)
  choices <- c(sheet_choices(sheet, range, header), csv_choices(sep, dec, na, date_order, skip, quote))
  check_choices_apply(names(c(choices, encoding = encoding, catalog = catalog)), source, target)
  check_transport_version(target, version)
  labelled <- check_flag(labelled)
  mark_formulas <- check_flag(mark_formulas)
  paths <- normalizePath(c(from, to), mustWork = FALSE)
  if (check_flag(remove_parts) && !(source == "sdml" && paths[1] == paths[2])) {
    abort("`remove_parts` needs `from` and `to` to be the same StatDataML file")
  }

  if (source == "sdml" && target == "sdml") {
    copy_document(from, to, remove_parts)
  } else if (source %in% csv_formats && target == "sdml") {
    read_csv_file(from, choices, encoding, to)
  } else {
    x <- read_source(from, source, choices, encoding, catalog)
    wants_factors <- !labelled && format_family(target) %in% c("sdml", "csv", "workbook", "pmml")
    if (source %in% names(haven_formats) && wants_factors) {
      x <- with_factors(x)
    }
    # What describes the source says nothing of the target.
    of_source <- switch(format_family(source), csv = names(choices), workbook = "header")
    choices <- choices[setdiff(names(choices), of_source)]
    switch(
      format_family(target),
      sdml = writeSDML(x, to, title = basename(from), source = source, unsupported = "reset", promises = "keep"),
      csv = write_csv_file(x, to, target, choices, mark_formulas),
      workbook = write_workbook(x, to, target),
      haven = write_with_haven(x, to, target, version),
      rds = write_rds(x, to),
      pmml = write_fields(x, to),
      aida = writeAIDA(x, to),
      tabsml = write_tabsml(x, to)
    )
  }
  invisible(to)
}

read_source <- function(from, format, choices, encoding, catalog) {
  switch(
    format_family(format),
    sdml = read_document(from)$dataset,
    csv = read_csv_file(from, choices, encoding),
    workbook = read_format(workbook_formats[[format]], from, choices = choices),
    haven = read_with_haven(from, format, encoding, catalog),
    rds = foreign_call(readRDS(from), "cannot read the file", from),
    workspace = read_workspace(from),
    pmml = readDataDictionary(from),
    aida = readAIDA(from),
    tabsml = readTabsML(from)
  )
}

check_choices_apply <- function(given, source, target) {
  refuse <- function(names, applies, when) {
    if (any(names %in% given) && !applies) abort("`", intersect(names, given)[1], "` applies only when ", when)
  }
  family <- format_family(source)
  has_csv <- any(c(source, target) %in% csv_formats)
  refuse(c("sheet", "range"), family == "workbook", "`from` is a workbook")
  refuse("header", family == "workbook" || has_csv, "`from` is a workbook, or `from` or `to` is a CSV file")
  refuse(c("sep", "dec", "na"), has_csv, "`from` or `to` is a CSV file")
  refuse(c("date_order", "skip", "quote"), family == "csv", "`from` is a CSV file")
  refuse("encoding", family %in% c("csv", "haven"), "`from` is a CSV, SPSS, Stata or SAS file")
  refuse("catalog", source == "sas7bdat", "`from` is a .sas7bdat file")
}

# Gives another package's errors and warnings our classes, and puts `file` for a `temporary` one.
foreign_call <- function(expr, attempt, file, temporary = NULL) {
  causes <- character()
  reworded <- function(condition) {
    text <- sub(" [[]([0-9]+), [0-9]+[]]", " in row \\1", conditionMessage(condition))
    for (path in c(normalizePath(as.character(temporary), mustWork = FALSE), temporary)) {
      text <- gsub(path, file, text, fixed = TRUE)
    }
    text
  }
  value <- withCallingHandlers(
    tryCatch(expr, error = function(error) {
      abort(attempt, ": ", paste(c(causes, reworded(error)), collapse = "; "), file = file)
    }),
    warning = function(warning) {
      causes <<- c(causes, reworded(warning))
      invokeRestart("muffleWarning")
    }
  )
  for (cause in causes) {
    warn(cause, file = file)
  }
  value
}

# Loads no package, and yet functions stay tied to theirs: see stand_in_environment().
read_document <- function(file, ...) {
  read_native(read_sdml, c(work_settings(), code = conversion_code(), ...), file)
}

conversion_code <- function() if (identical(getOption("StatDataML.code"), "refuse")) "refuse" else "link"

# Keeps the description, whichever release or program wrote it.
copy_document <- function(from, to, remove_parts) {
  lock <- run_native(lock_for_copy, c(work_settings(), from = system_path(from), path = system_path(to)), to)
  on.exit(run_native(release_handle, list(handle = lock), to))
  is_file <- !is.null(lock) || isTRUE(file.size(system_path(from)) > 0)
  if (is_file && write_joined(from, to, list(handle = lock, removes_parts = as.logical(remove_parts)))) {
    return(invisible(to))
  }
  document <- read_document(from, int64 = "integer64", notes_types = TRUE)
  about <- lapply(named_description(document$description), function(text) if (is.null(text)) "" else text)
  request <- list(
    x = document$dataset,
    description = description_strings(about$title, about$source, about$date, about$version, about$comment),
    properties = document$properties,
    unsupported = "reset",
    restores_types = TRUE,
    handle = lock,
    utf8 = is_utf8_locale()
  )
  # Pointers from a file have no address to lose.
  suppressWarnings(write_native(write_sdml, c(work_settings(), request), to, NULL), classes = "sdml_warning")
  invisible(to)
}

# Says whether `from` was a table of parts.
write_joined <- function(from, to, settings) {
  request <- list(
    from = list(path = system_path(from)),
    path = system_path(to),
    compress = compression(NULL, to),
    temporary_folder = temporary_folder(),
    code = conversion_code()
  )
  run_native(join_parts, c(work_settings(), request, settings), from)
}

write_rds <- function(x, to) {
  # R undoes only one layer of compression.
  compress <- compression(NULL, to) == "none"
  write_through(to, "rds", function(path) {
    foreign_call(saveRDS(x, path, compress = compress), "cannot write the file", to, path)
  })
}

write_fields <- function(x, to) {
  writeDataDictionary(x, to)
  if (!is_dictionary(x)) warn("PMML holds the types of the columns, but not their values", file = to)
}

write_tabsml <- function(x, to) {
  writeTabsML(x, to)
  tables <- if (is.list(x) && !is.data.frame(x) && !inherits(x, "tabsml_table")) x else list("the table" = x)
  places <- if (is.null(names(tables))) paste("table", seq_along(tables)) else names(tables)
  warn_of_losses(do.call(c, unname(Map(tabsml_losses, tables, places))), to)
}
