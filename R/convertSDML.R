convertSDML <- function(from, to, ..., sheet = NULL, range = NULL, header = NULL) {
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
  for (format in intersect(c(source, target), names(haven_formats))) {
    require_package("haven", paste0("converting a .", format, " file"))
  }

  x <- switch(
    source,
    sdml = if (target == "sdml") return(copy_document(from, to)) else read_document(from)$dataset,
    rds = foreign_call(readRDS(from), "cannot read the file", from),
    gnumeric = read_format("gnumeric", from, choices = choices),
    pmml = readDataDictionary(from),
    aida = readAIDA(from),
    tabsml = readTabsML(from),
    read_with_haven(from, source)
  )
  if (source %in% names(haven_formats) && target %in% c("sdml", "gnumeric", "pmml")) {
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
    write_with_haven(x, to, target)
  )
  invisible(to)
}

format_of <- function(path, is_source = FALSE) {
  extension <- file_extension(path)
  if (extension %in% c(names(compression_extensions), if (is_source) "zip")) {
    extension <- file_extension(sub("[.][^.]*$", "", path, useBytes = TRUE))
  }
  if (extension == "xml") {
    return(if (is_source) format_of_content(path) else "sdml")
  }
  known <- c("sdml", "rds", names(haven_formats), "gnumeric", "pmml", "aida", "tabsml")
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
    if (is.null(temporary)) text else gsub(temporary, file, gsub(normalizePath(temporary, mustWork = FALSE), file, text, fixed = TRUE), fixed = TRUE)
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
  refuses_code <- identical(getOption("StatDataML.code"), "refuse")
  read_native(read_sdml, c(work_settings(), code = if (refuses_code) "refuse" else "link", ...), file)
}

# Keeps the description, whichever release or program wrote it.
copy_document <- function(from, to) {
  if (file.exists(system_path(from)) && write_joined(from, to)) {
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
    utf8 = is_utf8_locale()
  )
  # Pointers from a file have no address to lose.
  suppressWarnings(write_native(write_sdml, c(work_settings(), request), to, NULL), classes = "sdml_warning")
  invisible(to)
}

# Says whether `from` was a table of parts.
write_joined <- function(from, to) {
  request <- list(
    from = list(path = system_path(from)),
    path = system_path(to),
    compress = compression(NULL, to),
    temporary_folder = system_path(tempdir(check = TRUE))
  )
  run_native(join_parts, c(work_settings(), request), from)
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
