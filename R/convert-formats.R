# Tells the format of a file from its name.

# The extensions of the other formats, by the code that deals with them.
format_families <- function() {
  list(
    csv = csv_formats,
    workbook = names(workbook_formats),
    haven = names(haven_formats),
    rds = "rds",
    workspace = c("rdata", "rda"),
    pmml = "pmml",
    aida = "aida",
    tabsml = "tabsml"
  )
}

unwritten_formats <- c("xlsm", "xls", "ods", "por", "sas7bdat", "rdata", "rda")

other_formats <- function() unlist(format_families(), use.names = FALSE)

format_family <- function(format) c(names(Filter(function(family) format %in% family, format_families())), "sdml")[1]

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
  known <- setdiff(c("sdml", other_formats()), if (!is_source) unwritten_formats)
  if (!extension %in% known) {
    cause <- if (extension %in% unwritten_formats) "this format can only be read, so "
    abort(cause, "the extension must be .xml or one of ", listed(paste0(".", known), Inf), file = path)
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
