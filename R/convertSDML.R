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
    x[] <- lapply(x, labelled_to_factor)
  }
  switch(
    target,
    sdml = writeSDML(x, to, title = basename(from), source = source, unsupported = "reset", promises = "keep"),
    rds = write_rds(x, to),
    gnumeric = write_gnumeric(x, to),
    pmml = write_fields(x, to),
    aida = writeAIDA(x, to),
    tabsml = writeTabsML(x, to),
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

# Gives another package's errors and warnings our classes.
foreign_call <- function(expr, attempt, file) {
  causes <- character()
  value <- withCallingHandlers(
    tryCatch(expr, error = function(error) {
      abort(attempt, ": ", paste(c(causes, conditionMessage(error)), collapse = "; "), file = file)
    }),
    warning = function(warning) {
      causes <<- c(causes, conditionMessage(warning))
      invokeRestart("muffleWarning")
    }
  )
  for (cause in causes) {
    warn(cause, file = file)
  }
  value
}

# Loads no package, and yet functions stay tied to theirs: see stand_in_environment().
read_document <- function(file) {
  refuses_code <- identical(getOption("StatDataML.code"), "refuse")
  read_native(read_sdml, c(work_settings(), code = if (refuses_code) "refuse" else "link"), file)
}

# Keeps the description, whichever release or program wrote it.
copy_document <- function(from, to) {
  document <- read_document(from)
  about <- lapply(named_description(document$description), function(text) if (is.null(text)) "" else text)
  # Pointers from a file have no address to lose.
  suppressWarnings(classes = "sdml_warning", writeSDML(
    document$dataset,
    to,
    title = about$title,
    source = about$source,
    version = about$version,
    date = about$date,
    comment = about$comment,
    properties = document$properties,
    unsupported = "reset",
    promises = "keep"
  ))
  invisible(to)
}

write_rds <- function(x, to) {
  # R undoes only one layer of compression.
  compress <- compression(NULL, to) == "none"
  write_through(to, "rds", function(path) {
    foreign_call(saveRDS(x, path, compress = compress), "cannot write the file", to)
  })
}

write_fields <- function(x, to) {
  writeDataDictionary(x, to)
  if (!is_dictionary(x)) warn("PMML holds the types of the columns, but not their values", file = to)
}
