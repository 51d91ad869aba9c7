# Tells the format of a file from its name.

# The columns `extension`, `name`, `family` and `access` of the table in src/rust/formats.
known_formats <- function() remembered("formats", run_native(list_formats, list(), NULL))

format_field <- function(format, field) known_formats()[[field]][match(format, known_formats()$extension)]

format_family <- function(format) format_field(format, "family")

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
  known <- known_formats()$extension[is_source | known_formats()$access == "write"]
  if (!extension %in% known) {
    cause <- if (extension %in% known_formats()$extension) "this format can only be read, so "
    abort(cause, "the extension must be .xml or one of ", listed(paste0(".", known), Inf), file = path)
  }
  extension
}

# Whether `sep` is about this file, although its name does not say that it is CSV.
is_csv_by_separator <- function(path, target) {
  extension <- stated_format(path, is_source = TRUE)
  family <- if (extension == "xml") "sdml" else format_family(extension)
  if (is.na(family)) {
    return(TRUE)
  }
  start <- if (utils::file_test("-f", system_path(path))) readBin(system_path(path), "raw", 1024)
  is_text <- length(start) > 0 && all(start != 0) && !charToRaw("<") %in% utils::head(start, 4)
  is_text && extension == file_extension(path) && (family == "workbook" || format_family(target) != "csv")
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

# The format of a file whose name says that it is not StatDataML, or else NULL.
other_format <- function(file) {
  format <- if (is_string(file)) stated_format(file)
  # XML is text too.
  if (isTRUE(format %in% setdiff(known_formats()$extension, c("sdml", "txt")))) format
}

warn_of_other_format <- function(file) {
  format <- other_format(file)
  if (!is.null(format)) {
    advice <- "; use convertSDML() for that format"
    warn("this file holds StatDataML, although its name says .", format, advice, file = file)
  }
  invisible()
}

# If `expr` cannot read a file that is in another format, its error says what would.
with_format_advice <- function(file, expr) {
  force(file)
  withCallingHandlers(expr, sdml_error = function(error) {
    format <- other_format(file)
    root <- function() tryCatch(suppressWarnings(read_format("root", file)), sdml_error = function(error) "")
    if (!is.null(format) && file.exists(system_path(file)) && root() != "StatDataML") {
      name <- format_field(format, "name")
      abort("this is not StatDataML; its name says that it is ", name, ", so use convertSDML()", file = file)
    }
  })
}
