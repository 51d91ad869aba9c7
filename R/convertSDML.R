#' Convert a file to another format
#'
#' @description
#' `convertSDML()` converts between StatDataML, RDS, SPSS, Stata, SAS, Gnumeric and other formats. The
#' extensions say which. If the target cannot hold something, an error or a warning names it.
#'
#' ```r
#' writeSDML(cars, "cars.sdml")
#' convertSDML("cars.sdml", "cars.rds")
#' identical(readRDS("cars.rds"), cars)
#' #> [1] TRUE
#' ```
#'
#' @section Formats:
#' | Extension | Format |
#' |---|---|
#' | `.sdml` | StatDataML |
#' | `.rds` | R's own format. Unlike the others, it is safe to read only if you trust it |
#' | `.sav`, `.zsav`, `.dta`, `.xpt` | SPSS, Stata and SAS. These need the package haven |
#' | `.gnumeric` | Gnumeric |
#' | `.pmml`, `.aida`, `.tabsml` | See [readDataDictionary()], [readAIDA()] and [readTabsML()] |
#' | `.xml` | To read, the root element tells the format. To write, it is StatDataML |
#'
#' Add `.gz`, `.bz2`, `.xz` or `.zst` for a compressed file. `vignette("exchange", "StatDataML")` gives
#' the types in each program, and says how a table is found on a sheet.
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
#' @param sheet The one Gnumeric sheet to read, by name or by position.
#' @param range The cells of the table on that sheet, such as `"B3:F20"`. Blank rows and columns at its
#'   end are left off. By default, the table is found for you.
#' @param header Whether the table's first row holds the column names. By default, it does if it is all
#'   text.
#' @param labelled If `TRUE`, a variable from SPSS, Stata or SAS stays one of haven's labelled vectors, whose
#'   values are the codes. If `FALSE`, it becomes a factor when every value has a label.
#' @param encoding The encoding of an SPSS, Stata or SAS file that does not state its own, such as `"latin1"`.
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
  choices <- sheet_choices(sheet, range, header)
  if (length(choices) > 0 && source != "gnumeric") {
    abort("`sheet`, `range` and `header` apply only when `from` is a Gnumeric file")
  }
  check_haven_choices(source, target, encoding, version)
  labelled <- check_flag(labelled)
  paths <- normalizePath(c(from, to), mustWork = FALSE)
  if (check_flag(remove_parts) && !(source == "sdml" && paths[1] == paths[2])) {
    abort("`remove_parts` needs `from` and `to` to be the same StatDataML file")
  }

  x <- switch(
    source,
    sdml = if (target == "sdml") return(copy_document(from, to, remove_parts)) else read_document(from)$dataset,
    rds = foreign_call(readRDS(from), "cannot read the file", from),
    gnumeric = read_format("gnumeric", from, choices = choices),
    pmml = readDataDictionary(from),
    aida = readAIDA(from),
    tabsml = readTabsML(from),
    read_with_haven(from, source, encoding)
  )
  if (source %in% names(haven_formats) && target %in% c("sdml", "gnumeric", "pmml") && !labelled) {
    x <- with_factors(x)
  }
  switch(
    target,
    sdml = writeSDML(x, to, title = basename(from), source = source, unsupported = "reset", promises = "keep"),
    rds = write_rds(x, to),
    gnumeric = write_gnumeric(x, to),
    pmml = write_fields(x, to),
    aida = writeAIDA(x, to),
    tabsml = write_tabsml(x, to),
    write_with_haven(x, to, target, version)
  )
  invisible(to)
}

other_formats <- function() c("rds", names(haven_formats), "gnumeric", "pmml", "aida", "tabsml")

# The extension before any that says how the file is compressed.
stated_format <- function(path, is_source = FALSE) {
  is_compressed <- file_extension(path) %in% c(names(compression_extensions), if (is_source) "zip")
  file_extension(if (is_compressed) sub("[.][^.]*$", "", path, useBytes = TRUE) else path)
}

format_of <- function(path, is_source = FALSE) {
  extension <- stated_format(path, is_source)
  if (extension == "xml") {
    return(if (is_source) format_of_content(path) else "sdml")
  }
  known <- c("sdml", other_formats())
  if (!extension %in% known) {
    abort("the extension must be .xml or one of ", listed(paste0(".", known), Inf), file = path)
  }
  extension
}

format_of_content <- function(path) {
  formats <- c(
    StatDataML = "sdml",
    Workbook = "gnumeric",
    PMML = "pmml",
    DataDictionary = "pmml",
    aida = "aida",
    Tables = "tabsml"
  )
  root <- read_format("root", path)
  if (!root %in% names(formats)) {
    abort("no known format has the root element <", root, ">", file = path)
  }
  formats[[root]]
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
